//go:build !vmem || vfhooks

package spec_test

import (
	"context"
	"sync"
	"testing"

	"golang.org/x/sync/semaphore"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
)

// These objects are written on sync, sync/atomic and channels, which only the command simulates.

var smallEnough = spec.UpTo{Threads: 2, Calls: 3}

func syncMap() spec.Map[*sync.Map] {
	number := func(value any, ok bool) (int, bool) { n, _ := value.(int); return n, ok }
	return spec.Map[*sync.Map]{
		New:           func() *sync.Map { return new(sync.Map) },
		Load:          func(m *sync.Map, key int) (int, bool) { return number(m.Load(key)) },
		LoadOrStore:   func(m *sync.Map, key, value int) (int, bool) { return number(m.LoadOrStore(key, value)) },
		LoadAndDelete: func(m *sync.Map, key int) (int, bool) { return number(m.LoadAndDelete(key)) },
	}
}

func TestSyncMap(t *testing.T) { spec.Check(t, syncMap(), spec.Recommended, smallEnough) }

func TestSeededLoadThenStore(t *testing.T) {
	m := syncMap()
	m.LoadOrStore = func(x *sync.Map, key, value int) (int, bool) {
		if old, ok := m.Load(x, key); ok {
			return old, true
		}
		x.Store(key, value)
		return value, false
	}
	spec.Check(t, m, spec.Recommended, smallEnough, stress.ExpectFault(stress.Spec))
}

func channel() spec.Queue[chan int] {
	return spec.Queue[chan int]{
		New:      func() chan int { return make(chan int, 1) },
		Capacity: 1,
		Enqueue:  func(c chan int, _ context.Context, v int) error { c <- v; return nil },
		Dequeue:  func(c chan int, _ context.Context) (int, error) { return <-c, nil },
		TryEnqueue: func(c chan int, v int) bool {
			select {
			case c <- v:
				return true
			default:
				return false
			}
		},
		TryDequeue: func(c chan int) (int, bool) {
			select {
			case v := <-c:
				return v, true
			default:
				return 0, false
			}
		},
	}
}

func TestBufferedChannel(t *testing.T) {
	spec.Check(t, channel(), spec.Recommended, spec.UpTo{Threads: 3, Calls: 4})
}

func TestSeededTrustInLen(t *testing.T) {
	q, try := channel(), channel().TryEnqueue
	q.TryEnqueue = func(c chan int, v int) bool {
		if len(c) == cap(c) {
			return false
		}
		try(c, v)
		return true
	}
	spec.Check(t, q, spec.Recommended, smallEnough, stress.ExpectFault(stress.Spec))
}

func weighted(permits int64) spec.Semaphore[*semaphore.Weighted] {
	return spec.Semaphore[*semaphore.Weighted]{
		New:         func() *semaphore.Weighted { return semaphore.NewWeighted(permits) },
		Permits:     2,
		AcquireN:    (*semaphore.Weighted).Acquire,
		TryAcquireN: (*semaphore.Weighted).TryAcquire,
		ReleaseN:    (*semaphore.Weighted).Release,
	}
}

func TestWeightedSemaphore(t *testing.T) {
	spec.Check(t, weighted(2), spec.Recommended, spec.UpTo{Threads: 3, Calls: 3})
}

func TestSeededExtraPermit(t *testing.T) {
	spec.Check(t, weighted(3), spec.Recommended, smallEnough, stress.ExpectFault(stress.Spec))
}

func TestRWMutex(t *testing.T) {
	type L = *sync.RWMutex
	spec.Check(t, spec.RWLock[L]{
		New:  func() L { return new(sync.RWMutex) },
		Lock: L.Lock, Unlock: L.Unlock, RLock: L.RLock, RUnlock: L.RUnlock, TryLock: L.TryLock, TryRLock: L.TryRLock,
	}, spec.Recommended, smallEnough)
}
