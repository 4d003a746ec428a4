package contender

import (
	"sync"
	"time"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/lock"
)

func readerWriterLocks(l results.Load) []Entry {
	held := 0
	if l.Held {
		held = workload.LookupSteps
	}
	entry := func(name string, build func(work, held int) workload.Shared) Entry {
		return Entry{Name: name, Ours: name == RW, Measure: func(length time.Duration) (results.Sample, error) {
			return workload.ReadMostly(build(workOf(l), held), l.Goroutines, length)
		}}
	}
	return []Entry{entry(RW, rwLock), entry(SyncRWMutex, syncRWLock), entry(XsyncRBMutex, xsyncRBLock)}
}

// shared is guarded, for a record.
type shared[L any] struct {
	_      [128]byte
	lock   L
	record workload.Record
	_      [128]byte
}

//go:noinline
func rwLock(work, held int) workload.Shared {
	s := new(shared[lock.RW])
	return workload.Shared{Record: &s.record, Access: func(first uint64, n int) (torn uint64) {
		for i := range uint64(n) {
			if (first+i)%workload.WriteEvery == 0 {
				s.lock.Lock()
				s.record.Write()
				s.lock.Unlock()
			} else {
				r := s.lock.RLock()
				torn |= s.record.Torn()
				workload.Work(held)
				s.lock.RUnlock(r)
			}
			workload.Work(work)
		}
		return torn
	}}
}

//go:noinline
func syncRWLock(work, held int) workload.Shared {
	s := new(shared[sync.RWMutex])
	return workload.Shared{Record: &s.record, Access: func(first uint64, n int) (torn uint64) {
		for i := range uint64(n) {
			if (first+i)%workload.WriteEvery == 0 {
				s.lock.Lock()
				s.record.Write()
				s.lock.Unlock()
			} else {
				s.lock.RLock()
				torn |= s.record.Torn()
				workload.Work(held)
				s.lock.RUnlock()
			}
			workload.Work(work)
		}
		return torn
	}}
}

//go:noinline
func xsyncRBLock(work, held int) workload.Shared {
	s := &shared[*xsync.RBMutex]{lock: xsync.NewRBMutex()}
	m := s.lock
	return workload.Shared{Record: &s.record, Access: func(first uint64, n int) (torn uint64) {
		for i := range uint64(n) {
			if (first+i)%workload.WriteEvery == 0 {
				m.Lock()
				s.record.Write()
				m.Unlock()
			} else {
				r := m.RLock()
				torn |= s.record.Torn()
				workload.Work(held)
				m.RUnlock(r)
			}
			workload.Work(work)
		}
		return torn
	}}
}
