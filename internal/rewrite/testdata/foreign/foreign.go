// Package foreign has code that is not Go.
package foreign

// static int twice(int x) { return 2 * x; }
import "C"

func twice(x int) int { return int(C.twice(C.int(x))) }
