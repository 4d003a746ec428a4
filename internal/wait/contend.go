package wait

import "github.com/viewfront/viewfront/vmem"

// Contend is [Spinner.Until] for a lock, and calls attempt first after the given pause,
// which then doubles, as each look takes the cache line from the holder.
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
