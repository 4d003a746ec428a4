package vmem

import "strconv"

// An Order says what an atomic access or a fence orders, as in C11.
//
// Loads take Relaxed, Acquire or SeqCst; stores take Relaxed, Release or
// SeqCst; updates take any. The simulator reports any other use with its source
// line. Pass a constant, so that the native back end can fold it away.
type Order uint8

const (
	// Relaxed is atomic, and orders nothing else.
	Relaxed Order = iota + 1
	// Acquire, on reading a value written with Release, sees all that its
	// writer did before.
	Acquire
	// Release publishes all that the goroutine did before to whoever reads the
	// value with Acquire.
	Release
	// AcqRel is both Acquire and Release, for updates and fences.
	AcqRel
	// SeqCst is Acquire for a read and Release for a write, and all goroutines
	// agree on one order of the SeqCst accesses and fences.
	SeqCst
)

// String returns the name of the order's constant.
func (o Order) String() string {
	if o < Relaxed || o > SeqCst {
		return "Order(" + strconv.Itoa(int(o)) + ")"
	}
	return [...]string{"Relaxed", "Acquire", "Release", "AcqRel", "SeqCst"}[o-Relaxed]
}
