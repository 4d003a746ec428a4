package contender

import (
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/queue"
)

// selects enters a consumer that makes one select for each item, over two queues and a
// context. Each queue has its own producer. Stop comes through the first, after all else
// has been sent.
func selects(l results.Load) []Entry {
	s := setup{ctx: cancellable, capacity: l.Capacity, work: workOf(l)}
	entry := func(name string, build func(setup) workload.Pipe) Entry {
		return Entry{Name: name, Ours: name != Channel, Measure: func(length time.Duration) (results.Sample, error) {
			return workload.Throughput(build(s), 2, 1, length)
		}}
	}
	return []Entry{entry(Ring, ringSelect), entry(SPSC, spscSelect), entry(Channel, channelSelect)}
}

//go:noinline
func ringSelect(s setup) workload.Pipe {
	qs := [2]*queue.Ring[workload.Word]{queue.NewRing[workload.Word](s.capacity), queue.NewRing[workload.Word](s.capacity)}
	return workload.Pipe{
		Send: func(first uint64, n int) {
			q := qs[workload.SenderOf(first)]
			for i := range uint64(n) {
				must(q.Enqueue(s.ctx, workload.Word{first + i}))
				workload.Work(s.work)
			}
		},
		Receive: func(int) (t workload.Tally) {
			for {
				var v workload.Word
				var ok bool
				select {
				case <-qs[0].Readable():
					v, ok = qs[0].TryDequeue()
				case <-qs[1].Readable():
					v, ok = qs[1].TryDequeue()
				case <-s.ctx.Done():
				}
				if ok && v[0] == workload.Stop {
					return withRest(t, qs[1].TryDequeue)
				} else if ok {
					t = workload.Add(t, v)
					workload.Work(s.work)
				}
			}
		},
	}
}

//go:noinline
func spscSelect(s setup) workload.Pipe {
	qs := [2]*queue.SPSC[workload.Word]{queue.NewSPSC[workload.Word](s.capacity), queue.NewSPSC[workload.Word](s.capacity)}
	return workload.Pipe{
		Send: func(first uint64, n int) {
			q := qs[workload.SenderOf(first)]
			for i := range uint64(n) {
				must(q.Enqueue(s.ctx, workload.Word{first + i}))
				workload.Work(s.work)
			}
		},
		Receive: func(int) (t workload.Tally) {
			for {
				var v workload.Word
				var ok bool
				select {
				case <-qs[0].Readable():
					v, ok = qs[0].TryDequeue()
				case <-qs[1].Readable():
					v, ok = qs[1].TryDequeue()
				case <-s.ctx.Done():
				}
				if ok && v[0] == workload.Stop {
					return withRest(t, qs[1].TryDequeue)
				} else if ok {
					t = workload.Add(t, v)
					workload.Work(s.work)
				}
			}
		},
	}
}

//go:noinline
func channelSelect(s setup) workload.Pipe {
	cs := [2]chan workload.Word{make(chan workload.Word, s.capacity), make(chan workload.Word, s.capacity)}
	return workload.Pipe{
		Send: func(first uint64, n int) {
			c := cs[workload.SenderOf(first)]
			for i := range uint64(n) {
				c <- workload.Word{first + i}
				workload.Work(s.work)
			}
		},
		Receive: func(int) (t workload.Tally) {
			for {
				var v workload.Word
				select {
				case v = <-cs[0]:
				case v = <-cs[1]:
				case <-s.ctx.Done():
				}
				if v[0] == workload.Stop {
					for len(cs[1]) > 0 {
						t = workload.Add(t, <-cs[1])
					}
					return t
				}
				t = workload.Add(t, v)
				workload.Work(s.work)
			}
		},
	}
}

// withRest adds to t what is left in a queue that nobody fills any more.
func withRest(t workload.Tally, tryDequeue func() (workload.Word, bool)) workload.Tally {
	for v, ok := tryDequeue(); ok; v, ok = tryDequeue() {
		t = workload.Add(t, v)
	}
	return t
}
