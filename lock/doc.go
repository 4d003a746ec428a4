// Package lock provides locks.
//
//   - [Mutex] is for any use. It starves nobody, and can wait with a context.
//   - [RW] admits many readers, which do not slow each other, or one writer.
//   - [Spin] is for critical sections of a few instructions, and unfair.
//   - [Ticket] serves goroutines in the order in which they asked.
//   - [Seq] and [SeqValue] let readers go without writing to shared memory.
//   - [Peterson] and [Dekker] are the classic locks for exactly two parties.
//
// A waiter spins for some microseconds, and then parks, using no processor time until
// it is woken. So a holder may block, and any number of goroutines may wait.
//
// For each lock, an Unlock happens before the return of every later Lock or
// successful TryLock; a failed TryLock synchronises with nothing. No lock is
// reentrant, or tied to the goroutine that locked it.
//
// # Package testing/synctest
//
// A lock whose first wait is in a bubble lets the bubble's clock run while goroutines
// wait for it. A call whose context can end is then durably blocked, so the lock must be
// freed from the same bubble. Any other lock waits as [sync.Mutex] does.
package lock
