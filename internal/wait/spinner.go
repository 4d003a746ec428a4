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

// Until spins until done reports true, and reports whether it did. It gives up after a
// few microseconds, and often at once. It is only a delay: done should make a Relaxed
// load, and the caller look again properly. In a simulation done is never called.
func (s *Spinner) Until(done func() bool) bool { return s.Every(1, done) }

// Every is Until with the given pause before each look, to keep off a busy cache line.
func (s *Spinner) Every(pause int, done func() bool) bool {
	if !s.Due() {
		return false
	}
	if !Crowded() {
		for left := spinBudget; left > 0; left -= pause {
			if vmem.Pause(pause); done() {
				s.Paid()
				return true
			}
		}
	}
	s.Missed()
	return false
}

// Due counts a wait, and reports whether it should spin. It is for a caller with its own
// way to spin, who then calls Paid or Missed. In a simulation it reports false.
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
