package queue_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// A gift is written by whoever takes it, so one that is taken twice, or without
// synchronising, is a data race.
type gift = *vmem.Plain[int]

func newGift() gift {
	p := new(vmem.Plain[int])
	p.Set(1)
	return p
}

// takers returns a function that tries to take a gift, and one that checks, once
// the threads have ended, that what they missed of so many is still there.
func takers(t *stress.T, take func() (gift, bool)) (try func(), audit func(gifts int)) {
	var taken vmem.Int64
	try = func() {
		if p, ok := take(); ok {
			p.Set(0)
			taken.Add(1, vmem.Relaxed)
		}
	}
	return try, func(gifts int) {
		t.Wait()
		n := int(taken.Load(vmem.Relaxed))
		for p, ok := take(); ok; p, ok = take() {
			n += p.Get()
		}
		if n != gifts {
			t.Errorf("found %d gifts, want %d", n, gifts)
		}
	}
}

func TestTwoProducersAndTwoConsumers(t *testing.T) {
	type tryQueue interface {
		TryEnqueue(gift) bool
		TryDequeue() (gift, bool)
	}
	queues := map[string]func() tryQueue{
		"Ring":         func() tryQueue { return queue.NewRing[gift](2) },
		"Unbounded":    func() tryQueue { return queue.NewUnbounded[gift]() },
		"SlotRing":     func() tryQueue { return queue.NewSlotRing[gift](2) },
		"MichaelScott": func() tryQueue { return queue.NewMichaelScott[gift]() },
		"HerlihyWing":  func() tryQueue { return queue.NewHerlihyWing[gift](2) },
	}
	for _, name := range slices.Sorted(maps.Keys(queues)) {
		t.Run(name, func(t *testing.T) {
			stress.Run(t, func(t *stress.T) {
				q := queues[name]()
				produce := func() {
					if !q.TryEnqueue(newGift()) {
						t.Error("a queue with room is full")
					}
				}
				consume, audit := takers(t, q.TryDequeue)
				for _, f := range []func(){produce, produce, consume, consume} {
					t.Go(f)
				}
				audit(2)
			})
		})
	}
}

func TestAnOwnerAndThreeThieves(t *testing.T) {
	type deque interface {
		Push(gift)
		Pop() (gift, bool)
		Steal() (gift, bool)
	}
	deques := map[string]func() deque{
		"Deque":    func() deque { return queue.NewDeque[gift]() },
		"ChaseLev": func() deque { return queue.NewChaseLev[vmem.Plain[int]]() },
	}
	for _, name := range slices.Sorted(maps.Keys(deques)) {
		t.Run(name, func(t *testing.T) {
			stress.Run(t, func(t *stress.T) {
				d := deques[name]()
				steal, audit := takers(t, d.Steal)
				d.Push(newGift())
				for range 3 {
					t.Go(steal)
				}
				d.Push(newGift())
				mine := 0
				if p, ok := d.Pop(); ok {
					mine = p.Get()
					p.Set(0)
				}
				audit(2 - mine)
			})
		})
	}
}
