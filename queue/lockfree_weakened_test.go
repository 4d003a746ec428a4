package queue

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// Each test runs a real structure against one call that is a step too weak.

func TestWeakenedMichaelScottLink(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := NewMichaelScott[int]()
		t.Go(func() { q.TryDequeue() })
		n := new(listNode[int])
		n.item.Set(1)
		q.tail.Load(vmem.Acquire).next.CompareAndSwap(nil, n, vmem.Relaxed, vmem.Relaxed)
	}, stress.ExpectFault(stress.Race))
}

func TestWeakenedHerlihyWingTicketReordersItems(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := NewHerlihyWing[int](2)
		t.Go(func() {
			for _, v := range []int{1, 2} {
				slot := &q.slots[q.back.Add(1, vmem.Relaxed)-1]
				slot.item.Set(v)
				slot.state.Swap(onceFilled, vmem.Release)
			}
		})
		if v, _ := q.TryDequeue(); v == 2 {
			t.Error("the second item came out first")
		}
	}, stress.ExpectFault(stress.Assertion))
}

func TestWeakenedDequePopSharesAnItemWithAThief(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := NewDeque[int]()
		q.Push(1)
		q.Push(2)
		var stolen int
		t.Go(func() {
			q.Steal()
			stolen, _ = q.Steal()
		})
		q.bottom.Store(1, vmem.Release)
		reserved := q.top.Load(vmem.SeqCst) == 0
		t.Wait()
		if reserved && stolen == 2 {
			t.Error("the owner and the thief both took item 2")
		}
	}, stress.ExpectFault(stress.Assertion))
}

func TestSeededBatchInOneStepSharesAnItemWithTheOwner(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := NewDeque[int]()
		q.Push(1)
		q.Push(2)
		var stoleBoth bool
		t.Go(func() {
			stoleBoth = q.bottom.Load(vmem.SeqCst) == 2 && q.top.CompareAndSwap(0, 2, vmem.SeqCst, vmem.SeqCst)
		})
		_, popped := q.Pop()
		t.Wait()
		if stoleBoth && popped {
			t.Error("three items came out of two")
		}
	}, stress.ExpectFault(stress.Assertion))
}

func TestSeededChaseLevThiefReadsAReusedSlot(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q, first := ShrinkChaseLev(NewChaseLev[int](), 1), new(1)
		q.Push(first)
		top := q.top.Load(vmem.SeqCst)
		t.Go(func() { q.Push(new(2)) })
		q.top.Add(1, vmem.SeqCst)
		if q.array.Load(vmem.Acquire).slot(top).Load(vmem.SeqCst) != first {
			t.Error("the thief, which read after it had won, got the wrong item")
		}
	}, stress.ExpectFault(stress.Assertion))
}
