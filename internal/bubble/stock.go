package bubble

import (
	"runtime"
	"sync"
)

// A Stock supplies channels that belong to no bubble, even to a caller in one. A channel
// that is made in a bubble is fatal to use outside it. The zero value is ready.
type Stock[T any] struct {
	mu    sync.Mutex
	spare []chan T
}

// restock is how many channels are made for the price of one garbage collection.
const restock = 512

// Make returns a new channel. Every call on one Stock must give the same capacity.
func (s *Stock[T]) Make(capacity int) chan T {
	if !Inside() {
		return make(chan T, capacity)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.spare) == 0 {
		outside(func() {
			for range restock {
				s.spare = append(s.spare, make(chan T, capacity))
			}
		})
	}
	c := s.spare[0]
	s.spare[0], s.spare = nil, s.spare[1:]
	return c
}

// outside calls f outside any bubble. Goroutines and timers inherit their maker's bubble;
// package synctest documents cleanups as the one thing that does not.
func outside(f func()) {
	var turn, done sync.Mutex
	turn.Lock()
	runtime.AddCleanup(new(*byte), func(struct{}) {
		turn.Lock()
		f()
		done.Unlock()
	}, struct{}{})
	done.Lock()
	turn.Unlock()
	for !done.TryLock() {
		runtime.GC()
	}
}
