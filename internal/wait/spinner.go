package wait

import "github.com/viewfront/viewfront/vmem"

// A Spinner decides whether a wait begins by spinning. That pays only if the wait ends
// within about the time of parking and being woken, and if no other goroutine has a use
// for the processor. Each spin in vain doubles the number of waits until the next.
//
// The zero value is ready. Any goroutines may share one, as its cells are only hints.
type Spinner struct {
	skip   vmem.Uint32 // how many waits are still to go without a spin
	misses vmem.Uint32 // spins in vain, less those that paid
}

// Times are in the units of vmem.Pause, about 25 ns.
const (
	spinBudget = 160
	mostMisses = 10
)

// Due counts a wait, and reports whether it should spin. The caller then calls Paid or
// Missed. In a simulation it reports false.
func (s *Spinner) Due() bool {
	if !Native {
		return false
	}
	skip := s.skip.Load(vmem.Relaxed)
	if skip > 0 {
		s.skip.Store(skip-1, vmem.Relaxed)
	}
	return skip == 0
}

// Paid records a spin that was worth its time.
func (s *Spinner) Paid() {
	if misses := s.misses.Load(vmem.Relaxed); misses > 0 {
		s.misses.Store(misses-1, vmem.Relaxed)
		s.skip.Store(0, vmem.Relaxed)
	}
}

// Missed records a spin in vain.
func (s *Spinner) Missed() {
	misses := s.misses.Load(vmem.Relaxed)
	s.skip.Store(1<<misses-1, vmem.Relaxed)
	s.misses.Store(min(misses+1, mostMisses), vmem.Relaxed)
}

// Contend spins for a lock until attempt reports true, and reports whether it did. It gives
// up after a few microseconds, and often at once. The pause before each attempt doubles,
// as each takes the cache line from the holder. In a simulation attempt is never called.
//
// It spins even if others want the processor, because they are likely to want the lock
// too. And one success forgets every miss: a holder that was preempted says nothing of
// the next, while a lock at which nobody spins keeps only one processor busy.
func (s *Spinner) Contend(pause int, attempt func() bool) bool {
	if !s.Due() {
		return false
	}
	for left := spinBudget; left > 0; pause = min(2*pause, left) {
		if vmem.Pause(pause); attempt() {
			if s.misses.Load(vmem.Relaxed) > 0 {
				s.misses.Store(0, vmem.Relaxed)
			}
			return true
		}
		left -= pause
	}
	s.Missed()
	return false
}
