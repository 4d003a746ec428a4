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
// On amd64 it is the usual mapping of C11 to x86, which is sound for RC11:
// loads are MOV, updates are LOCK instructions, integer stores weaker than
// [SeqCst] are MOV, other stores are XCHG, and a SeqCst fence is a LOCK
// instruction. The Go compiler moves no memory access across any of them, so
// weaker fences need no instruction.
//
// On other architectures, under -race and under the tag purego, every access
// is a sync/atomic call and so sequentially consistent. A program without data
// races then behaves as some interleaving of its goroutines, which every model
// allows, and a fence has nothing left to order.
//
// The race detector therefore sees each atomic access as synchronising,
// whatever its order. Only the simulator can tell that an order is too weak.
package vmem
