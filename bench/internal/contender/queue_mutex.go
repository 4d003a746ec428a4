package contender

import (
	"context"
	"sync"

	"github.com/viewfront/viewfront/bench/internal/workload"
)

// lockedQueue is a circular slice behind a mutex.
type lockedQueue[T any] struct {
	mu           sync.Mutex
	items        []T
	head, length int
}

func (q *lockedQueue[T]) wrap(i int) int {
	if i >= len(q.items) {
		return i - len(q.items)
	}
	return i
}

func (q *lockedQueue[T]) TryEnqueue(v T) bool {
	q.mu.Lock()
	ok := q.length < len(q.items)
	if ok {
		q.items[q.wrap(q.head+q.length)] = v
		q.length++
	}
	q.mu.Unlock()
	return ok
}

func (q *lockedQueue[T]) TryDequeue() (v T, ok bool) {
	q.mu.Lock()
	if ok = q.length > 0; ok {
		v = q.items[q.head]
		q.head = q.wrap(q.head + 1)
		q.length--
	}
	q.mu.Unlock()
	return v, ok
}

// write copies in as many items as fit before the slice wraps.
func (q *lockedQueue[T]) write(vs []T) int {
	q.mu.Lock()
	n := copy(q.items[q.wrap(q.head+q.length):], vs[:min(len(vs), len(q.items)-q.length)])
	q.length += n
	q.mu.Unlock()
	return n
}

// read copies out as many items as there are before the slice wraps.
func (q *lockedQueue[T]) read(buf []T) int {
	q.mu.Lock()
	n := copy(buf[:min(len(buf), q.length)], q.items[q.head:])
	q.head = q.wrap(q.head + n)
	q.length -= n
	q.mu.Unlock()
	return n
}

//go:noinline
func mutexQueue[T workload.Item](s setup) workload.Pipe {
	q := &lockedQueue[T]{items: make([]T, s.capacity)}
	if s.batch {
		return mutexBatches(q, s)
	}
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				for round := 0; !q.TryEnqueue(workload.Make[T](first + i)); round++ {
					s.wait(round)
				}
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				v, ok := q.TryDequeue()
				for round := 0; !ok; round++ {
					s.wait(round)
					v, ok = q.TryDequeue()
				}
				if v[0] == workload.Stop {
					break
				}
				t = workload.Add(t, v)
				workload.Work(s.work)
			}
			return t
		},
	}
}

//go:noinline
func mutexBatches[T workload.Item](q *lockedQueue[T], s setup) workload.Pipe {
	return batched(s.ctx, func(_ context.Context, vs []T) (sent int, _ error) {
		for round := 0; sent < len(vs); {
			n := q.write(vs[sent:])
			if sent += n; n == 0 {
				s.wait(round)
				round++
			}
		}
		return sent, nil
	}, func(_ context.Context, buf []T) (int, error) {
		for round := 0; ; round++ {
			if n := q.read(buf); n > 0 {
				return n, nil
			}
			s.wait(round)
		}
	})
}
