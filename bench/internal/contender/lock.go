package contender

import (
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/lock"
)

func locks(l results.Load) []Entry {
	entry := func(name string, ours bool, build func(work int) workload.Guarded) Entry {
		return Entry{Name: name, Ours: ours, Measure: func(length time.Duration) (results.Sample, error) {
			return workload.Contend(build(workOf(l)), l.Goroutines, length)
		}}
	}
	entries := []Entry{entry(Spin, true, spinLock), entry(Ticket, true, ticketLock), entry(Seq, true, seqLock)}
	if l.Goroutines <= 2 {
		entries = append(entries,
			entry(Peterson, true, func(work int) workload.Guarded {
				a, b := lock.NewPeterson()
				return twoParties(a, b, work)
			}),
			entry(Dekker, true, func(work int) workload.Guarded {
				a, b := lock.NewDekker()
				return twoParties(a, b, work)
			}))
	}
	return append(entries, entry(Mutex, false, mutexLock), entry(Semaphore, false, semaphoreLock), entry(Channel, false, channelLock))
}

// guarded puts a lock beside its data, as a program would, and away from all else.
type guarded[L any] struct {
	_       [128]byte
	lock    L
	counter uint64
	_       [128]byte
}

//go:noinline
func spinLock(work int) workload.Guarded {
	g := new(guarded[lock.Spin])
	return workload.Guarded{Counter: &g.counter, Increment: func(_, n int) {
		for range n {
			g.lock.Lock()
			g.counter++
			g.lock.Unlock()
			workload.Work(work)
		}
	}}
}

//go:noinline
func ticketLock(work int) workload.Guarded {
	g := new(guarded[lock.Ticket])
	return workload.Guarded{Counter: &g.counter, Increment: func(_, n int) {
		for range n {
			g.lock.Lock()
			g.counter++
			g.lock.Unlock()
			workload.Work(work)
		}
	}}
}

//go:noinline
func seqLock(work int) workload.Guarded {
	g := new(guarded[lock.Seq])
	return workload.Guarded{Counter: &g.counter, Increment: func(_, n int) {
		for range n {
			g.lock.Lock()
			g.counter++
			g.lock.Unlock()
			workload.Work(work)
		}
	}}
}

//go:noinline
func mutexLock(work int) workload.Guarded {
	g := new(guarded[sync.Mutex])
	return workload.Guarded{Counter: &g.counter, Increment: func(_, n int) {
		for range n {
			g.lock.Lock()
			g.counter++
			g.lock.Unlock()
			workload.Work(work)
		}
	}}
}

//go:noinline
func semaphoreLock(work int) workload.Guarded {
	g := &guarded[*semaphore.Weighted]{lock: semaphore.NewWeighted(1)}
	return workload.Guarded{Counter: &g.counter, Increment: func(_, n int) {
		for range n {
			must(g.lock.Acquire(ctx, 1))
			g.counter++
			g.lock.Release(1)
			workload.Work(work)
		}
	}}
}

//go:noinline
func channelLock(work int) workload.Guarded {
	g := &guarded[chan struct{}]{lock: make(chan struct{}, 1)}
	return workload.Guarded{Counter: &g.counter, Increment: func(_, n int) {
		for range n {
			g.lock <- struct{}{}
			g.counter++
			<-g.lock
			workload.Work(work)
		}
	}}
}

//go:noinline
func twoParties(a, b sync.Locker, work int) workload.Guarded {
	g := &guarded[[2]sync.Locker]{lock: [2]sync.Locker{a, b}}
	return workload.Guarded{Counter: &g.counter, Increment: func(id, n int) {
		party := g.lock[id]
		for range n {
			party.Lock()
			g.counter++
			party.Unlock()
			workload.Work(work)
		}
	}}
}
