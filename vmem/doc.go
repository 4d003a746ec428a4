// Package vmem is the memory interface that concurrent structures are written
// on: atomic cells whose every access names a memory order, plain cells,
// fences, backoff for spin loops, and parking.
//
// It has two back ends. Natively each method inlines to an instruction and the
// order folds away. With the build tag vmem, a goroutine that belongs to a
// simulation (see package stress) runs on simulated weak memory instead, while
// any other goroutine still runs natively.
//
// # Why the native back end is at least as strong as the model
//
// Every access is a sync/atomic call and so sequentially consistent. A program
// without data races then behaves as some interleaving of its goroutines, which
// every model allows, and a fence has nothing left to order.
//
// The race detector therefore sees each atomic access as synchronising,
// whatever its order. Only the simulator can tell that an order is too weak.
package vmem
