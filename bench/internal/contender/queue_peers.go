package contender

import (
	workiva "github.com/Workiva/go-datastructures/queue"
	"github.com/puzpuzpuz/xsync/v4"

	"github.com/viewfront/viewfront/bench/internal/workload"
)

//go:noinline
func channel[T workload.Item](s setup) workload.Pipe {
	c := make(chan T, s.capacity)
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				c <- workload.Make[T](first + i)
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				v := <-c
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
func xsyncMPMC[T workload.Item](s setup) workload.Pipe {
	q := xsync.NewMPMCQueue[T](s.capacity)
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
func xsyncSPSC[T workload.Item](s setup) workload.Pipe {
	q := xsync.NewSPSCQueue[T](s.capacity)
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
func xsyncUMPSC[T workload.Item](s setup) workload.Pipe {
	q := xsync.NewUMPSCQueue[T]()
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				q.Enqueue(workload.Make[T](first + i))
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				v := q.Dequeue()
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

// workivaRing holds interfaces. Items go in as pointers into a slab, which
// spares it an allocation for each.
//
//go:noinline
func workivaRing[T workload.Item](s setup) workload.Pipe {
	q := workiva.NewRingBuffer(uint64(s.capacity))
	return workload.Pipe{
		Send: func(first uint64, n int) {
			slab := make([]T, n)
			for i := range uint64(n) {
				slab[i] = workload.Make[T](first + i)
				must(q.Put(&slab[i]))
				workload.Work(s.work)
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				boxed, err := q.Get()
				must(err)
				v := *boxed.(*T)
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
