package lock

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// The threads are identical, so the search tries only one order of their arrival.
func TestFourThreadsLock(t *testing.T) {
	eachSharedLock(t, func(t *testing.T, newLock func() tryLocker) {
		if _, rw := newLock().(*RW); rw && !stress.Deep() {
			t.Skip("without readers, it takes the same steps as Mutex")
		}
		stress.Run(t, func(t *stress.T) {
			l := newLock()
			var counter vmem.Plain[int]
			increment := func() {
				l.Lock()
				counter.Set(counter.Get() + 1)
				l.Unlock()
			}
			for range 4 {
				t.Go(increment)
			}
			if t.Wait(); counter.Get() != 4 {
				t.Errorf("counted %d", counter.Get())
			}
		})
	})
}
