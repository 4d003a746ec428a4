package sim

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Word is an integer that can be accessed atomically.
type Word interface {
	~int32 | ~uint32 | ~int64 | ~uint64 | ~uintptr
}

//go:norace
func toBits[W Word](v W) uint64 {
	if unsafe.Sizeof(v) == 4 {
		return uint64(uint32(v))
	}
	return uint64(v)
}

// onWord performs op on the word at p.
//
//go:noinline
//go:norace
func onWord[W Word](t *Thread, p *W, op graph.Op, why string) W {
	a := access{address: unsafe.Pointer(p), shape: word64, signed: ^W(0) < 0}
	if unsafe.Sizeof(*p) == 4 {
		a.shape, op.Narrow = word32, true
	}
	return W(t.onCell(&a, &op, why).word)
}

// onPointer performs op on the pointer at p.
//
//go:noinline
//go:norace
func onPointer(t *Thread, p *unsafe.Pointer, op graph.Op, expected, operand unsafe.Pointer) unsafe.Pointer {
	return t.onCell(&access{address: unsafe.Pointer(p), shape: pointer, expected: expected, operand: operand}, &op, "").pointer
}

func (t *Thread) onCell(a *access, op *graph.Op, why string) value {
	_ = *(*byte)(a.address) // a nil cell panics in its own thread, as it would natively
	entry := t.Enter()
	if a.direct = entry.outermost(); a.direct {
		t.checkOrders(op)
		Uses(uintptr(a.address), 1, op.Kind == graph.Write || op.Apply != 0)
		if op.Kind == graph.Read {
			t.LoopPoint(uint64(uintptr(a.address)) + mix(op.Expected+uint64(uintptr(a.expected))+mix(op.Operand+uint64(uintptr(a.operand)))))
		} else {
			t.pace()
		}
	}
	if op.Order != Serial && (op.Kind == graph.Write || op.Apply != 0) {
		t.changes(uintptr(a.address))
	}
	t.op, t.access = *op, *a
	if op.Wait {
		t.why = why
	}
	t.perform()
	result := t.result
	entry.Leave()
	return result
}

func atomicOrder(o Order) bool { return o >= Relaxed && o <= Serial }
func readOrder(o Order) bool   { return atomicOrder(o) && o != Release && o != AcqRel }

func (t *Thread) checkOrders(op *graph.Op) {
	switch o := op.Order; {
	case op.Kind == graph.Write:
		t.require(atomicOrder(o) && o != Acquire && o != AcqRel, "store", o)
	case op.Apply == 0:
		t.require(readOrder(o), "load", o)
	case op.If != graph.Always && !readOrder(op.FailOrder):
		t.require(false, "failed compare-and-swap", op.FailOrder)
	default:
		t.require(atomicOrder(o), "read-modify-write", o)
	}
}

func load(o Order) graph.Op            { return graph.Op{Kind: graph.Read, Order: o, FailOrder: o} }
func store(v uint64, o Order) graph.Op { return graph.Op{Kind: graph.Write, Order: o, Value: v} }

func update(f graph.Function, operand uint64, o Order) graph.Op {
	return graph.Op{Kind: graph.Read, Order: o, FailOrder: o, Apply: f, Operand: operand}
}

func exchange(old, new uint64, success, failure Order) graph.Op {
	return graph.Op{Kind: graph.Read, Order: success, FailOrder: failure, Apply: graph.Set, Operand: new, If: graph.IfEqual, Expected: old}
}

// revealing marks an exchange whose caller learns what it read, even if it fails.
func revealing(op graph.Op) graph.Op {
	op.Reveals = true
	return op
}

// Load reads *p.
//
//go:norace
func Load[W Word](t *Thread, p *W, o Order) W {
	if s := t.run.sprint; s != nil && s.loads(t, unsafe.Pointer(p), unsafe.Sizeof(*p), o) {
		return *p
	}
	return onWord(t, p, load(o), "")
}

// Store writes v to *p.
func Store[W Word](t *Thread, p *W, v W, o Order) { onWord(t, p, store(toBits(v), o), "") }

// Swap writes v to *p and returns the old value.
func Swap[W Word](t *Thread, p *W, v W, o Order) W {
	return onWord(t, p, update(graph.Set, toBits(v), o), "")
}

// Add adds delta to *p and returns the new value.
func Add[W Word](t *Thread, p *W, delta W, o Order) W {
	return onWord(t, p, update(graph.Add, toBits(delta), o), "") + delta
}

// And clears the bits of *p that mask lacks, and returns the old value.
func And[W Word](t *Thread, p *W, mask W, o Order) W {
	return onWord(t, p, update(graph.And, toBits(mask), o), "")
}

// Or sets the bits of mask in *p, and returns the old value.
func Or[W Word](t *Thread, p *W, mask W, o Order) W {
	return onWord(t, p, update(graph.Or, toBits(mask), o), "")
}

// CompareAndSwap writes new to *p if it reads old. It never fails spuriously.
func CompareAndSwap[W Word](t *Thread, p *W, old, new W, success, failure Order) bool {
	return onWord(t, p, exchange(toBits(old), toBits(new), success, failure), "") == old
}

// CompareAndExchange is CompareAndSwap that returns what it read.
func CompareAndExchange[W Word](t *Thread, p *W, old, new W, success, failure Order) W {
	return onWord(t, p, revealing(exchange(toBits(old), toBits(new), success, failure)), "")
}

// LoadPointer reads *p.
func LoadPointer(t *Thread, p *unsafe.Pointer, o Order) unsafe.Pointer {
	if s := t.run.sprint; s != nil && s.loads(t, unsafe.Pointer(p), unsafe.Sizeof(*p), o) {
		return *p
	}
	return onPointer(t, p, load(o), nil, nil)
}

// StorePointer writes v to *p.
func StorePointer(t *Thread, p *unsafe.Pointer, v unsafe.Pointer, o Order) {
	onPointer(t, p, store(0, o), nil, v)
}

// SwapPointer writes v to *p and returns the old value.
func SwapPointer(t *Thread, p *unsafe.Pointer, v unsafe.Pointer, o Order) unsafe.Pointer {
	return onPointer(t, p, update(graph.Set, 0, o), nil, v)
}

// CompareAndSwapPointer writes new to *p if it reads old.
func CompareAndSwapPointer(t *Thread, p *unsafe.Pointer, old, new unsafe.Pointer, success, failure Order) bool {
	return onPointer(t, p, exchange(0, 0, success, failure), old, new) == old
}

// CompareAndExchangePointer is CompareAndSwapPointer that returns what it read.
func CompareAndExchangePointer(t *Thread, p *unsafe.Pointer, old, new unsafe.Pointer, success, failure Order) unsafe.Pointer {
	return onPointer(t, p, revealing(exchange(0, 0, success, failure)), old, new)
}

// await turns op into one that blocks until its condition holds.
//
//go:norace
func await(op graph.Op, condition graph.Condition, expected uint64) graph.Op {
	// A failed attempt must not synchronise: only the one that succeeds happens.
	op.If, op.Expected, op.Wait, op.FailOrder = condition, expected, true, Serial
	if op.Order != Serial && op.Order != SeqCst {
		op.FailOrder = Relaxed
	}
	return op
}

// AwaitEqual blocks until it reads want. why completes the words "waits for".
func AwaitEqual[W Word](t *Thread, p *W, want W, o Order, why string) {
	onWord(t, p, await(load(o), graph.IfEqual, toBits(want)), why)
}

// AwaitSwap blocks until it can replace old by new.
func AwaitSwap[W Word](t *Thread, p *W, old, new W, o Order, why string) {
	onWord(t, p, await(update(graph.Set, toBits(new), o), graph.IfEqual, toBits(old)), why)
}

// AwaitTake blocks until *p is not zero, and subtracts one.
func AwaitTake[W Word](t *Thread, p *W, o Order, why string) {
	onWord(t, p, await(update(graph.Add, toBits(^W(0)), o), graph.IfNotEqual, 0), why)
}
