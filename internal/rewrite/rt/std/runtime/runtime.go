// Package runtime stands in for the parts of package runtime that concern scheduling and collection.
package runtime

import (
	"runtime"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// Gosched is a spin hint.
func Gosched() { rt.Yield() }

// processors is the same on every machine, so that a failure replays anywhere.
const processors = 4

// GOMAXPROCS returns a fixed number, whatever it is asked to set.
func GOMAXPROCS(int) int { return processors }

// NumCPU returns a fixed number.
func NumCPU() int { return processors }

// LockOSThread does nothing.
func LockOSThread() {}

// UnlockOSThread does nothing.
func UnlockOSThread() {}

// finalizers is set once the execution has asked for one.
var finalizers bool

// SetFinalizer does nothing: Go does not promise that a finalizer runs.
func SetFinalizer(_, _ any) {
	finalizers = true
	rt.AtReset(func() { finalizers = false })
}

// AddCleanup does nothing, like SetFinalizer.
func AddCleanup[T, S any](*T, func(S), S) runtime.Cleanup {
	SetFinalizer(nil, nil)
	return runtime.Cleanup{}
}

// GC is a spin hint. It refuses a test that may be waiting for a finalizer.
func GC() {
	if finalizers {
		rt.Refuse("runtime.GC would run finalizers on a goroutine that the simulator cannot see")
	}
	rt.Yield()
}

// Stack formats the calling goroutine's stack. It refuses to list the others,
// as leak checkers do: they would find the simulator's.
func Stack(buf []byte, all bool) int {
	if all {
		rt.Refuse("runtime.Stack would list the simulator's own goroutines, and is used")
	}
	return runtime.Stack(rt.WriteSlice(buf), false)
}
