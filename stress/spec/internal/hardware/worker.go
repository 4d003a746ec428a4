package hardware

import "go.uber.org/atomic"

// worker is what the watchdog knows about one goroutine.
//
// Its methods race on purpose, unseen by the race detector. An atomic store
// would be a fence between every two calls, and the watchdog only needs values
// that have stood still for seconds.
type worker struct {
	pending    int // the step in progress, plus 1; 0 between calls
	finished   int
	clockError int64
	fence      atomic.Int32 // its own, so that it synchronises with nobody
	_          [128]byte    // keeps workers off each other's cache lines
}

//go:norace
func (w *worker) enter(step int) { w.pending = step + 1 }

//go:norace
func (w *worker) leave() { w.pending, w.finished = 0, w.finished+1 }

// peek returns the step in progress, or -1, and the number of finished calls.
//
//go:norace
//go:noinline
func (w *worker) peek() (step, finished int) { return w.pending - 1, w.finished }
