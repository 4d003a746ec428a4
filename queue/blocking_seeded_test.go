package queue

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Each test here puts a faulty producer in front of a real queue's consumer.

func TestSeededRingWithRelaxedUnlock(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := NewRing[int](1)
		t.Go(func() {
			p := q.tail.Lock()
			q.slots.at(p).Set(1)
			q.tail.Word.Store(p+step, vmem.Relaxed)
		})
		q.TryDequeue()
	}, stress.ExpectFault(stress.Race), stress.Models("rc11"))
}

func TestSeededUnboundedWithRelaxedFill(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := NewUnbounded[int]()
		t.Go(func() {
			s := q.last.load()
			i, _ := s.index(q.draw(1))
			s.slots[i].Set(1)
			s.filled[0].Or(1<<i, vmem.Relaxed)
		})
		q.TryDequeue()
	}, stress.ExpectFault(stress.Race), stress.Models("rc11"))
}

// The tail moves by a store, which can overwrite the flag of a consumer that has
// just parked.
func TestSeededSPSCLosesAWakeUp(t *testing.T) {
	simulatedOnly(t)
	stress.Run(t, func(t *stress.T) {
		q := NewSPSC[int](1)
		t.Go(func() {
			p := q.tail.word.Load(vmem.Acquire)
			q.slots.at(p).Set(1)
			q.tail.word.Store(p&^seated+step, vmem.Release)
			if p&seated != 0 {
				q.tail.seat.Unpark()
			}
		})
		q.Dequeue(t.Context())
	}, stress.ExpectFault(stress.Deadlock))
}

// With the flag in a word of its own, the protocol is right under sequential
// consistency, and on x86 loses a wake-up to the store buffer.
func TestSeededSeparateFlagLosesAWakeUp(t *testing.T) {
	simulatedOnly(t)
	protocol := func(publish vmem.Order) func(*stress.T) {
		return func(t *stress.T) {
			var ready, parked vmem.Bool
			var parker vmem.Parker
			t.Go(func() {
				ready.Store(true, publish)
				if parked.Load(vmem.SeqCst) {
					parker.Unpark()
				}
			})
			parked.Store(true, vmem.SeqCst)
			if !ready.Load(vmem.SeqCst) {
				parker.Park(t.Context())
			}
		}
	}
	t.Run("Release", func(t *testing.T) {
		stress.Run(t, protocol(vmem.Release), stress.ExpectFault(stress.Deadlock), stress.Models("rc11", "tso"))
	})
	t.Run("SeqCst", func(t *testing.T) { stress.Run(t, protocol(vmem.SeqCst)) })
}

func simulatedOnly(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("would hang on hardware; run with -tags vmem")
	}
}
