// Package withcgo cannot be built without cgo.
package withcgo

// static int one(void) { return 1; }
import "C"

func one() int { return int(C.one()) }
