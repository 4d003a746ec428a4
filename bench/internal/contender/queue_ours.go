package contender

import (
	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/queue"
)

//go:noinline
func ring[T workload.Item](s setup) workload.Pipe {
	q := queue.NewRing[T](s.capacity)
	if s.batch {
		return batched(s.ctx, q.EnqueueBatch, q.DequeueBatch)
	}
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				must(q.Enqueue(s.ctx, workload.Make[T](first+i)))
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				v, err := q.Dequeue(s.ctx)
				must(err)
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
func spsc[T workload.Item](s setup) workload.Pipe {
	q := queue.NewSPSC[T](s.capacity)
	if s.batch {
		return batched(s.ctx, q.EnqueueBatch, q.DequeueBatch)
	}
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				must(q.Enqueue(s.ctx, workload.Make[T](first+i)))
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				v, err := q.Dequeue(s.ctx)
				must(err)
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
func unbounded[T workload.Item](s setup) workload.Pipe {
	q := queue.NewUnbounded[T]()
	if s.batch {
		return batched(s.ctx, q.EnqueueBatch, q.DequeueBatch)
	}
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				must(q.Enqueue(s.ctx, workload.Make[T](first+i)))
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				v, err := q.Dequeue(s.ctx)
				must(err)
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
func slotRing[T workload.Item](s setup) workload.Pipe {
	q := queue.NewSlotRing[T](s.capacity)
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				must(q.Enqueue(s.ctx, workload.Make[T](first+i)))
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				v, err := q.Dequeue(s.ctx)
				must(err)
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
func michaelScott[T workload.Item](s setup) workload.Pipe {
	q := queue.NewMichaelScott[T]()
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
