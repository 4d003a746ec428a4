package spec

import (
	"github.com/viewfront/viewfront/stress/spec/internal/abstract"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// AbstractQueue is the specification of a queue on view memory, as an object
// that a simulated client can call. Its calls form one legal sequential history,
// in which a call may take any place after those that happen before it. The
// zero value is empty.
//
// A dequeue synchronises with the enqueue of its item, unless either is relaxed.
// Nothing else synchronises. Every call is a step of the history, so a client
// must not retry without bound.
type AbstractQueue[T any] struct{ items abstract.Container[T] }

// TryEnqueue adds v, releasing, and reports true.
func (q *AbstractQueue[T]) TryEnqueue(v T) bool { return put(&q.items, v, true) }

// TryEnqueueRelaxed adds v without releasing, and reports true.
func (q *AbstractQueue[T]) TryEnqueueRelaxed(v T) bool { return put(&q.items, v, false) }

// TryDequeue removes the oldest item, acquiring. It reports false if there is none.
func (q *AbstractQueue[T]) TryDequeue() (T, bool) { return take(&q.items, object.TakeOldest, true) }

// TryDequeueRelaxed is TryDequeue without acquiring.
func (q *AbstractQueue[T]) TryDequeueRelaxed() (T, bool) {
	return take(&q.items, object.TakeOldest, false)
}

// AbstractStack is [AbstractQueue] for a stack.
type AbstractStack[T any] struct{ items abstract.Container[T] }

// Push adds v, releasing.
func (s *AbstractStack[T]) Push(v T) { put(&s.items, v, true) }

// PushRelaxed adds v without releasing.
func (s *AbstractStack[T]) PushRelaxed(v T) { put(&s.items, v, false) }

// Pop removes the newest item, acquiring. It reports false if there is none.
func (s *AbstractStack[T]) Pop() (T, bool) { return take(&s.items, object.TakeNewest, true) }

// PopRelaxed is Pop without acquiring.
func (s *AbstractStack[T]) PopRelaxed() (T, bool) { return take(&s.items, object.TakeNewest, false) }

// AbstractLock is the specification of a lock on view memory: each Lock
// synchronises with the Unlock before it. The zero value is unlocked.
type AbstractLock struct{ lock abstract.Lock }

// Lock waits for the lock.
func (l *AbstractLock) Lock() { l.lock.Lock() }

// TryLock takes the lock, or reports false on seeing it held.
func (l *AbstractLock) TryLock() bool { return l.lock.TryLock() }

// Unlock releases the lock.
func (l *AbstractLock) Unlock() { l.lock.Unlock() }

func put[T any](c *abstract.Container[T], v T, release bool) bool {
	_, ok := c.Do(object.Put, v, release)
	return ok
}

func take[T any](c *abstract.Container[T], action object.Action, acquire bool) (T, bool) {
	var nothing T
	return c.Do(action, nothing, acquire)
}
