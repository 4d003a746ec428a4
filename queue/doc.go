// Package queue provides first-in, first-out queues for use between goroutines.
//
//	Type            Producers × consumers  Capacity   Use it for
//	[Unbounded]     many × many            none       the default, when producers must never wait
//	[Ring]          many × many            fixed      back-pressure, in place of a buffered channel
//	[SPSC]          one × one              fixed      the fastest link between two goroutines
//	[MichaelScott]  many × many            none       lock-free progress
//	[HerlihyWing]   many × many            one use    studying relaxed memory
//	[Deque]         one owner, thieves     none       work stealing
//
// A [Pipeline] runs two functions over a sequence at once, joined by an SPSC.
//
// # The calls of Ring, SPSC and Unbounded
//
// All three are linearizable, and share these rules.
//
// TryEnqueue and TryDequeue fail only when the queue is full, empty or closed.
// They never fail for a lost race. If the answer depends on a call that another
// goroutine has half finished, they wait for it.
//
// Enqueue, Dequeue and their batch forms spin for a few microseconds and then
// park, using no processor time until they are woken. Given a context that has
// already ended they fail at once, even if they would not have had to wait. A
// call that returns an error has moved nothing, except that EnqueueBatch has moved
// as many items as it reports.
//
// Close may race with any call, and be called again. Every item that was accepted
// is still delivered; after those, dequeuing returns [ErrClosed], as does any
// enqueuing after Close.
//
// Any element type works, and a queue keeps no reference to an item that has been
// dequeued. Unlike a channel, a queue cannot be a case of a select statement.
package queue
