package contender

import (
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/lock"
)

func lockEntry(l results.Load, name string, ours bool, build func(work int) workload.Guarded) Entry {
	return Entry{Name: name, Ours: ours, Measure: func(length time.Duration) (results.Sample, error) {
		return workload.Contend(build(workOf(l)), l.Goroutines, length)
	}}
}

func locks(l results.Load) []Entry {
	entries := []Entry{lockEntry(l, Mutex, true, mutexLock), lockEntry(l, Spin, true, spinLock), lockEntry(l, Ticket, true, ticketLock)}
	if !l.Busy {
		entries = append(entries, lockEntry(l, Seq, true, seqLock))
	}
	if !l.Busy && l.Goroutines <= 2 {
		entries = append(entries,
			lockEntry(l, Peterson, true, func(work int) workload.Guarded {
				a, b := lock.NewPeterson()
				return twoParties(a, b, work)
			}),
			lockEntry(l, Dekker, true, func(work int) workload.Guarded {
				a, b := lock.NewDekker()
				return twoParties(a, b, work)
			}))
	}
	return append(entries, lockEntry(l, SyncMutex, false, syncMutexLock), lockEntry(l, Channel, false, channelLock))
}

func contextLocks(l results.Load) []Entry {
	return []Entry{lockEntry(l, Mutex, true, contextLock), lockEntry(l, Semaphore, false, semaphoreLock)}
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
	g := new(guarded[lock.Mutex])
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
func contextLock(work int) workload.Guarded {
	g := new(guarded[lock.Mutex])
	return workload.Guarded{Counter: &g.counter, Increment: func(_, n int) {
		for range n {
			must(g.lock.LockContext(cancellable))
			g.counter++
			g.lock.Unlock()
			workload.Work(work)
		}
	}}
}

//go:noinline
func syncMutexLock(work int) workload.Guarded {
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
			must(g.lock.Acquire(cancellable, 1))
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
