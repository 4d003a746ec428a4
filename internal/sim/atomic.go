package sim

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Word is an integer that can be accessed atomically.
type Word interface {
	~int32 | ~uint32 | ~int64 | ~uint64 | ~uintptr
}

func toBits[W Word](v W) uint64 {
	if unsafe.Sizeof(v) == 4 {
		return uint64(uint32(v))
	}
	return uint64(v)
}

// onWord performs t.op on the word at p.
func onWord[W Word](t *Thread, p *W) W {
	_ = *p // a nil cell panics in its own thread, as it would natively
	t.access = access{address: unsafe.Pointer(p), shape: word64, signed: ^W(0) < 0}
	if unsafe.Sizeof(*p) == 4 {
		t.access.shape, t.op.Narrow = word32, true
	}
	t.perform()
	return W(t.result.word)
}

// onPointer performs t.op on the pointer at p.
func onPointer(t *Thread, p *unsafe.Pointer, expected, operand unsafe.Pointer) unsafe.Pointer {
	_ = *p
	t.access = access{address: unsafe.Pointer(p), shape: pointer, expected: expected, operand: operand}
	t.perform()
	return t.result.pointer
}

func atomicOrder(o Order) bool { return o >= Relaxed && o <= Serial }

func (t *Thread) askLoad(o Order) {
	t.require(atomicOrder(o) && o != Release && o != AcqRel, "load", o)
	t.op = graph.Op{Kind: graph.Read, Order: o, FailOrder: o}
}

func (t *Thread) askStore(v uint64, o Order) {
	t.require(atomicOrder(o) && o != Acquire && o != AcqRel, "store", o)
	t.op = graph.Op{Kind: graph.Write, Order: o, Value: v}
}

func (t *Thread) askUpdate(f graph.Function, operand uint64, o Order) {
	t.require(atomicOrder(o), "read-modify-write", o)
	t.op = graph.Op{Kind: graph.Read, Order: o, FailOrder: o, Apply: f, Operand: operand}
}

func (t *Thread) askCompareAndSwap(old, new uint64, success, failure Order) {
	t.require(atomicOrder(failure) && failure != Release && failure != AcqRel, "failed compare-and-swap", failure)
	t.askUpdate(graph.Set, new, success)
	t.op.If, t.op.Expected, t.op.FailOrder = graph.IfEqual, old, failure
}

// Load reads *p.
func Load[W Word](t *Thread, p *W, o Order) W {
	t.askLoad(o)
	return onWord(t, p)
}

// Store writes v to *p.
func Store[W Word](t *Thread, p *W, v W, o Order) {
	t.askStore(toBits(v), o)
	onWord(t, p)
}

// Swap writes v to *p and returns the old value.
func Swap[W Word](t *Thread, p *W, v W, o Order) W {
	t.askUpdate(graph.Set, toBits(v), o)
	return onWord(t, p)
}

// Add adds delta to *p and returns the new value.
func Add[W Word](t *Thread, p *W, delta W, o Order) W {
	t.askUpdate(graph.Add, toBits(delta), o)
	return onWord(t, p) + delta
}

// And clears the bits of *p that mask lacks, and returns the old value.
func And[W Word](t *Thread, p *W, mask W, o Order) W {
	t.askUpdate(graph.And, toBits(mask), o)
	return onWord(t, p)
}

// Or sets the bits of mask in *p, and returns the old value.
func Or[W Word](t *Thread, p *W, mask W, o Order) W {
	t.askUpdate(graph.Or, toBits(mask), o)
	return onWord(t, p)
}

// CompareAndSwap writes new to *p if it reads old. It never fails spuriously.
func CompareAndSwap[W Word](t *Thread, p *W, old, new W, success, failure Order) bool {
	t.askCompareAndSwap(toBits(old), toBits(new), success, failure)
	return onWord(t, p) == old
}

// CompareAndExchange is CompareAndSwap that returns what it read.
func CompareAndExchange[W Word](t *Thread, p *W, old, new W, success, failure Order) W {
	t.askCompareAndSwap(toBits(old), toBits(new), success, failure)
	t.op.Reveals = true
	return onWord(t, p)
}

// LoadPointer reads *p.
func LoadPointer(t *Thread, p *unsafe.Pointer, o Order) unsafe.Pointer {
	t.askLoad(o)
	return onPointer(t, p, nil, nil)
}

// StorePointer writes v to *p.
func StorePointer(t *Thread, p *unsafe.Pointer, v unsafe.Pointer, o Order) {
	t.askStore(0, o)
	onPointer(t, p, nil, v)
}

// SwapPointer writes v to *p and returns the old value.
func SwapPointer(t *Thread, p *unsafe.Pointer, v unsafe.Pointer, o Order) unsafe.Pointer {
	t.askUpdate(graph.Set, 0, o)
	return onPointer(t, p, nil, v)
}

// CompareAndSwapPointer writes new to *p if it reads old.
func CompareAndSwapPointer(t *Thread, p *unsafe.Pointer, old, new unsafe.Pointer, success, failure Order) bool {
	t.askCompareAndSwap(0, 0, success, failure)
	return onPointer(t, p, old, new) == old
}

// CompareAndExchangePointer is CompareAndSwapPointer that returns what it read.
func CompareAndExchangePointer(t *Thread, p *unsafe.Pointer, old, new unsafe.Pointer, success, failure Order) unsafe.Pointer {
	t.askCompareAndSwap(0, 0, success, failure)
	t.op.Reveals = true
	return onPointer(t, p, old, new)
}

// await turns t.op into one that blocks until its condition holds.
func await[W Word](t *Thread, p *W, condition graph.Condition, expected W, why string) {
	t.op.If, t.op.Expected, t.op.Wait, t.why = condition, toBits(expected), true, why
	// A failed attempt must not synchronise: only the one that succeeds happens.
	if t.op.Order != Serial && t.op.Order != SeqCst {
		t.op.FailOrder = Relaxed
	} else {
		t.op.FailOrder = Serial
	}
	onWord(t, p)
}

// AwaitEqual blocks until it reads want. why completes the words "waits for".
func AwaitEqual[W Word](t *Thread, p *W, want W, o Order, why string) {
	t.askLoad(o)
	await(t, p, graph.IfEqual, want, why)
}

// AwaitSwap blocks until it can replace old by new.
func AwaitSwap[W Word](t *Thread, p *W, old, new W, o Order, why string) {
	t.askUpdate(graph.Set, toBits(new), o)
	await(t, p, graph.IfEqual, old, why)
}

// AwaitTake blocks until *p is not zero, and subtracts one.
func AwaitTake[W Word](t *Thread, p *W, o Order, why string) {
	t.askUpdate(graph.Add, toBits(^W(0)), o)
	await(t, p, graph.IfNotEqual, 0, why)
}
