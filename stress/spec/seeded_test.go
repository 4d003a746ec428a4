package spec_test

import (
	"sync"

	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

// The structures here have faults that can be switched on. They keep their
// items out of vmem.Plain, so that a specification has to find the fault and
// the race check cannot.

// box is a container whose whole state is replaced by one compare-and-swap. A state
// stands for a value that fits in a cell, so its fields are kept from the race check.
type box struct {
	boxDesign
	state vmem.Pointer[boxState]
}

type boxDesign struct {
	put, take vmem.Order
	newest    bool // takes the newest item, not the oldest

	blindPut   bool // stores instead of swapping, and so loses items
	blindTake  bool // likewise, and so repeats them
	garbles    bool // returns items that were never put
	earlyEmpty bool // is empty once the items that it first saw are gone
}

type boxState struct {
	items []int
	taken int
}

var soundBox = boxDesign{put: vmem.AcqRel, take: vmem.AcqRel}

func (d boxDesign) with(change func(*boxDesign)) boxDesign {
	change(&d)
	return d
}

func (d boxDesign) build() *box {
	b := &box{boxDesign: d}
	b.state.Store(new(boxState), vmem.Relaxed)
	return b
}

func (d boxDesign) asQueue() spec.Queue[*box] {
	return spec.Queue[*box]{New: d.build, TryEnqueue: (*box).TryEnqueue, TryDequeue: (*box).Pop}
}

func (d boxDesign) asStack() spec.Stack[*box] {
	return spec.Stack[*box]{New: d.build, Push: (*box).Push, Pop: (*box).Pop}
}

func (b *box) look() *boxState { return b.state.Load(vmem.Relaxed) }

func (b *box) replace(old, next *boxState, order vmem.Order, blind bool) bool {
	if blind {
		b.state.Swap(next, order)
		return true
	}
	return b.state.CompareAndSwap(old, next, order, vmem.Relaxed)
}

func (b *box) TryEnqueue(v int) bool { b.Push(v); return true }

//go:norace
func (b *box) Push(v int) {
	var wait vmem.Backoff
	for wait.Reset(); ; wait.Spin() {
		old := b.look()
		items := make([]int, len(old.items)+1)
		for i := range items { // the runtime would report a copy to the race check
			if items[i] = v; i < len(old.items) {
				items[i] = old.items[i]
			}
		}
		if b.replace(old, &boxState{items, old.taken}, b.put, b.blindPut) {
			return
		}
	}
}

//go:norace
func (b *box) Pop() (int, bool) {
	limit := -1
	if b.earlyEmpty {
		first := b.look()
		limit = first.taken + len(first.items)
	}
	var wait vmem.Backoff
	for wait.Reset(); ; wait.Spin() {
		old := b.look()
		if len(old.items) == 0 || b.earlyEmpty && old.taken >= limit {
			return 0, false
		}
		v, rest := old.items[0], old.items[1:]
		if last := len(old.items) - 1; b.newest {
			v, rest = old.items[last], old.items[:last]
		}
		if b.garbles {
			v += 1 << 20
		}
		if b.replace(old, &boxState{rest, old.taken + 1}, b.take, b.blindTake) {
			return v, true
		}
	}
}

// ring is Vyukov's bounded queue, with either of two faults that are common in it.
type ring struct {
	ringDesign
	head, tail vmem.Uint64
	slots      [2]struct{ turn, item vmem.Uint64 }
}

type ringDesign struct {
	emptyWhileStalled bool // gives up on a slot that is claimed but not yet filled
	fullAfterLostRace bool // gives up when another producer wins the slot
}

func (d ringDesign) asQueue() spec.Queue[*ring] {
	return spec.Queue[*ring]{
		New:        func() *ring { return &ring{ringDesign: d} },
		TryEnqueue: (*ring).TryEnqueue,
		TryDequeue: (*ring).TryDequeue,
		Capacity:   2,
	}
}

func (q *ring) TryEnqueue(v int) bool {
	var wait vmem.Backoff
	for wait.Reset(); ; wait.Spin() {
		tail := q.tail.Load(vmem.SeqCst)
		slot, turn := &q.slots[tail%2], tail/2*2
		if slot.turn.Load(vmem.SeqCst) != turn {
			if q.head.Load(vmem.SeqCst)+2 == tail {
				return false
			}
		} else if q.tail.CompareAndSwap(tail, tail+1, vmem.SeqCst, vmem.SeqCst) {
			slot.item.Store(uint64(v), vmem.Relaxed)
			slot.turn.Store(turn+1, vmem.SeqCst)
			return true
		} else if q.fullAfterLostRace {
			return false
		}
	}
}

func (q *ring) TryDequeue() (int, bool) {
	var wait vmem.Backoff
	for wait.Reset(); ; wait.Spin() {
		head := q.head.Load(vmem.SeqCst)
		slot, turn := &q.slots[head%2], head/2*2+1
		if seen := slot.turn.Load(vmem.SeqCst); seen != turn {
			if q.emptyWhileStalled && seen < turn || q.tail.Load(vmem.SeqCst) == head {
				return 0, false
			}
		} else if q.head.CompareAndSwap(head, head+1, vmem.SeqCst, vmem.SeqCst) {
			v := slot.item.Load(vmem.Relaxed)
			slot.turn.Store(turn+1, vmem.SeqCst)
			return int(v), true
		}
	}
}

// flagLock is a spin lock.
type flagLock struct {
	lockDesign
	held vmem.Bool
}

type lockDesign struct {
	unlock  vmem.Order
	blind   bool // tests and sets in two steps
	refuses bool // TryLock fails even when the lock is free
}

func (d lockDesign) asLock() spec.Lock {
	return spec.Lock{New: func() sync.Locker { return &flagLock{lockDesign: d} }}
}

func (l *flagLock) take() bool {
	if !l.blind {
		return l.held.CompareAndSwap(false, true, vmem.Acquire, vmem.Relaxed)
	}
	if l.held.Load(vmem.SeqCst) {
		return false
	}
	l.held.Store(true, vmem.SeqCst)
	return true
}

func (l *flagLock) TryLock() bool { return !l.refuses && l.take() }

func (l *flagLock) Lock() {
	var wait vmem.Backoff
	for wait.Reset(); !l.take(); wait.Spin() {
	}
}

func (l *flagLock) Unlock() { l.held.Store(false, l.unlock) }

// counter is an exchanger: one caller leaves an offer on it, and takes it back
// unless another has answered.
type counter struct {
	counterDesign
	slot vmem.Int64 // an offer, or the negated answer
}

type counterDesign struct {
	order    vmem.Order
	oneSided bool // the offerer misses an answer
}

func (d counterDesign) asExchanger() spec.Exchanger[*counter] {
	return spec.Exchanger[*counter]{New: func() *counter { return &counter{counterDesign: d} }, TryExchange: (*counter).TryExchange}
}

func (x *counter) TryExchange(v int) (int, bool) {
	if offer := x.slot.Load(vmem.Relaxed); offer > 0 {
		return int(offer), x.slot.CompareAndSwap(offer, -int64(v), x.order, vmem.Relaxed)
	}
	if !x.slot.CompareAndSwap(0, int64(v), x.order, vmem.Relaxed) {
		return 0, false
	}
	answer := x.slot.Swap(0, x.order)
	return int(-answer), answer < 0 && !x.oneSided
}

// register is one cell, described by a model of its own.
func register(store vmem.Order) spec.Custom[*vmem.Int64, int64] {
	return spec.Custom[*vmem.Int64, int64]{
		New: func() *vmem.Int64 { return new(vmem.Int64) },
		Operations: []spec.Operation[*vmem.Int64, int64]{
			spec.OpWith("Write", []int64{1, 2},
				func(x *vmem.Int64, v int64) struct{} { x.Store(v, store); return struct{}{} },
				func(_, v int64) (int64, struct{}) { return v, struct{}{} }),
			spec.Op("Read",
				func(x *vmem.Int64) int64 { return x.Load(vmem.SeqCst) },
				func(state int64) (int64, int64) { return state, state }),
		},
	}
}
