package spec_test

import (
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

// As in seeded_test.go, these structures have faults that can be switched on.

func TestSoundObjectsPassOnBothBackEnds(t *testing.T) {
	permits, table := permitsDesign{release: vmem.Release, acquire: vmem.Acquire}, tableDesign{release: vmem.Release, acquire: vmem.Acquire}
	for name, object := range map[string]spec.Object{
		"semaphore": permits.asSemaphore(), "reader-writer lock": permits.asRWLock(),
		"set": table.asSet(), "map": table.asMap(), "counter": tally(false), "handles": queueLocks(false),
		"model that chooses": bagModel(false),
		"model that waits":   latchDesign{release: vmem.Release, acquire: vmem.Acquire}.asModel(),
	} {
		t.Run(name, func(t *testing.T) { spec.Check(t, object, spec.Recommended, spec.UpTo{Threads: 3, Calls: 3}) })
	}
}

// permits counts what has been taken of two permits.
type permits struct {
	permitsDesign
	taken vmem.Int64
}

type permitsDesign struct {
	release, acquire vmem.Order
	extra            int64 // permits too many
	shy              bool  // a try gives up if any is taken
}

func (d permitsDesign) build() *permits { return &permits{permitsDesign: d} }

func (d permitsDesign) asSemaphore() spec.Semaphore[*permits] {
	return spec.Semaphore[*permits]{
		New: d.build, Permits: 2, TryAcquireN: (*permits).try, ReleaseN: (*permits).give,
		AcquireN: func(p *permits, _ context.Context, n int64) error { p.take(n); return nil },
	}
}

func (d permitsDesign) asRWLock() spec.RWLock[*permits] {
	const readers = 8
	return spec.RWLock[*permits]{
		New:      func() *permits { p := d.build(); p.extra += readers - 2; return p },
		Lock:     func(p *permits) { p.take(readers) },
		Unlock:   func(p *permits) { p.give(readers) },
		RLock:    func(p *permits) { p.take(1) },
		TryRLock: func(p *permits) bool { return p.try(1) },
		RUnlock:  func(p *permits) { p.give(1) },
	}
}

func (p *permits) try(n int64) bool {
	var wait vmem.Backoff
	for wait.Reset(); ; wait.Spin() {
		taken := p.taken.Load(vmem.Relaxed)
		if taken+n > 2+p.extra || p.shy && taken > 0 {
			return false
		}
		if p.taken.CompareAndSwap(taken, taken+n, p.acquire, vmem.Relaxed) {
			return true
		}
	}
}

func (p *permits) take(n int64) {
	var wait vmem.Backoff
	for wait.Reset(); ; wait.Spin() {
		if taken := p.taken.Load(vmem.Relaxed); taken+n <= 2+p.extra && p.taken.CompareAndSwap(taken, taken+n, p.acquire, vmem.Relaxed) {
			return
		}
	}
}

func (p *permits) give(n int64) { p.taken.Add(-n, p.release) }

// table has a cell for each key, which is written once.
type table struct {
	tableDesign
	values [3]vmem.Int64
}

type tableDesign struct {
	release, acquire vmem.Order
	blind            bool // tests and sets in two steps
}

func (d tableDesign) build() *table { return &table{tableDesign: d} }

func (d tableDesign) asSet() spec.Set[*table] {
	return spec.Set[*table]{
		New:      d.build,
		Add:      func(t *table, key int) bool { _, loaded := t.LoadOrStore(key, 1); return !loaded },
		Contains: func(t *table, key int) bool { _, ok := t.Load(key); return ok },
	}
}

func (d tableDesign) asMap() spec.Map[*table] {
	return spec.Map[*table]{New: d.build, Load: (*table).Load, LoadOrStore: (*table).LoadOrStore}
}

func (t *table) Load(key int) (int, bool) {
	value := t.values[key].Load(t.acquire)
	return int(value), value != 0
}

func (t *table) LoadOrStore(key, value int) (int, bool) {
	if _, found := t.Load(key); !found && t.blind {
		t.values[key].Store(int64(value), t.release)
		return value, false
	}
	if t.values[key].CompareAndSwap(0, int64(value), t.release, vmem.Relaxed) {
		return value, false
	}
	return t.Load(key)
}

func tally(split bool) spec.Counter[*vmem.Int64] {
	return spec.Counter[*vmem.Int64]{
		New:  func() *vmem.Int64 { return new(vmem.Int64) },
		Load: func(x *vmem.Int64) int64 { return x.Load(vmem.Relaxed) },
		Inc: func(x *vmem.Int64) {
			if split {
				x.Store(x.Load(vmem.SeqCst)+1, vmem.SeqCst)
			} else {
				x.Add(1, vmem.Relaxed)
			}
		},
	}
}

// queueLock is the lock of Mellor-Crummey and Scott, and queueNode a thread's handle.
type queueLock struct {
	tail vmem.Pointer[queueNode]
	only *queueNode
}

type queueNode struct {
	lock    *queueLock
	next    vmem.Pointer[queueNode]
	waiting vmem.Bool
}

func queueLocks(shareNode bool) spec.Object {
	handle := func(l *queueLock) sync.Locker {
		if l.only == nil || !shareNode {
			l.only = &queueNode{lock: l}
		}
		return l.only
	}
	return spec.PerThread(func() *queueLock { return new(queueLock) }, handle, spec.Lock{})
}

func (n *queueNode) Lock() {
	n.next.Store(nil, vmem.Relaxed)
	n.waiting.Store(true, vmem.Relaxed)
	if ahead := n.lock.tail.Swap(n, vmem.AcqRel); ahead != nil {
		ahead.next.Store(n, vmem.Release)
		var wait vmem.Backoff
		for wait.Reset(); n.waiting.Load(vmem.Acquire); wait.Spin() {
		}
	}
}

func (n *queueNode) Unlock() {
	if n.lock.tail.CompareAndSwap(n, nil, vmem.Release, vmem.Relaxed) {
		return
	}
	var wait vmem.Backoff
	for wait.Reset(); ; wait.Spin() {
		if behind := n.next.Load(vmem.Acquire); behind != nil {
			behind.waiting.Store(false, vmem.Release)
			return
		}
	}
}

// A bag gives back its items in any order.
type bag interface {
	Push(int)
	Pop() (int, bool)
}

type sliceBag []int

func (b *sliceBag) Push(v int) { *b = append(*b, v) }

func (b *sliceBag) Pop() (int, bool) {
	if len(*b) == 0 {
		return 0, false
	}
	i := spec.Choose(len(*b))
	v := (*b)[i]
	*b = slices.Delete(*b, i, i+1)
	return v, true
}

func bagModel(repeats bool) spec.Model[bag] {
	return spec.Model[bag]{
		New:        func() bag { return soundBox.with(func(d *boxDesign) { d.blindTake = repeats }).build() },
		Sequential: func() bag { return new(sliceBag) },
		Methods: []spec.Method[bag]{
			spec.DoWith("Push", bag.Push, 1, 2),
			spec.Call("Pop", func(b bag) any { return spec.Results(b.Pop()) }),
		},
	}
}

// A latch lets callers of Wait go on once it has been counted down twice.
type latch interface {
	CountDown()
	Wait()
}

type plainLatch struct{ count int }

func (l *plainLatch) CountDown() { l.count++ }
func (l *plainLatch) Wait()      { spec.WaitUntil(l.count >= 2) }

type spinLatch struct {
	latchDesign
	count vmem.Uint32
}

type latchDesign struct {
	release, acquire vmem.Order
	early            bool // opens after one
}

func (d latchDesign) asModel() spec.Model[latch] {
	return spec.Model[latch]{
		New:        func() latch { return &spinLatch{latchDesign: d} },
		Sequential: func() latch { return new(plainLatch) },
		Methods:    []spec.Method[latch]{spec.Do("CountDown", latch.CountDown), spec.Do("Wait", latch.Wait)},
	}
}

func (l *spinLatch) CountDown() { l.count.Add(1, l.release) }

func (l *spinLatch) Wait() {
	var wait vmem.Backoff
	for wait.Reset(); ; wait.Spin() {
		if count := l.count.Load(l.acquire); count >= 2 || l.early && count == 1 {
			return
		}
	}
}
