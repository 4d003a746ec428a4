// Package queue provides first-in, first-out queues for use between goroutines.
//
//   - [Unbounded] is the default: any number of producers, which never wait, and
//     of consumers.
//   - [Ring] has a fixed capacity, for back-pressure, in place of a channel.
//   - [SPSC] is the fastest link from one goroutine to one other.
//   - [SlotRing] is a bounded queue whose try calls never wait.
//   - [MichaelScott] is lock-free.
//   - [HerlihyWing] is for studying relaxed memory.
//   - [Deque] is for work stealing, and [ChaseLev] is the circular array that it derives from.
//   - [Pipeline] runs two functions over a sequence at once, joined by an SPSC.
//
// # The calls of Ring, SPSC and Unbounded
//
// All three are linearizable, and share these rules.
//
// TryEnqueue and TryDequeue fail only when the queue is full, empty or closed.
// They never fail for a lost race. If the answer depends on a call that another
// goroutine has half finished, they wait for it.
//
// Enqueue, Dequeue and their batch forms pause for microseconds while that pays,
// and then park, using no processor time until they are woken. Given a context that
// has already ended they fail at once, even if they would not have had to wait. A
// call that returns an error has moved nothing, except that EnqueueBatch has moved
// as many items as it reports.
//
// Close may race with any call, and be called again. Every item that was accepted
// is still delivered; after those, dequeuing returns [ErrClosed], as does any
// enqueuing after Close.
//
// Readable and Writable let a queue be a case of a select statement. A queue behaves
// in a testing/synctest bubble as a channel does.
//
// Any element type works, and a queue keeps no reference to an item that has been
// dequeued. With a capacity of only a few items nearly every call parks, which a
// channel does a little faster.
package queue
