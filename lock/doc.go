// Package lock provides locks for very short critical sections.
//
//   - [Spin] is the fastest, and unfair.
//   - [Ticket] serves goroutines in the order in which they asked.
//   - [Seq] and [SeqValue] let readers go without writing to shared memory.
//   - [Peterson] and [Dekker] are the classic locks for exactly two parties.
//
// All of them wait by polling: they spin, then yield the processor. They work
// with any number of goroutines and any GOMAXPROCS, but Unlock wakes nobody:
// where a holder may block, or hold on for more than some microseconds, use
// [sync.Mutex].
//
// For each lock, an Unlock happens before the return of every later Lock or
// successful TryLock; a failed TryLock synchronises with nothing. No lock is
// reentrant, or tied to the goroutine that locked it.
package lock
