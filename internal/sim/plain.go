package sim

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// Where a race is an error, a plain read has just one write that it may see, so
// plain accesses need no events: they use real memory, and shadow checks them.

// mostUnseen bounds the plain accesses between two events, to end a loop that
// waits on a plain cell.
const mostUnseen = 20_000_000

// GetPlain reads a plain cell.
//
//go:norace
func GetPlain[T any](t *Thread, p *T) T {
	if v := *p; unsafe.Sizeof(v) == 0 {
		return v
	}
	defer t.Enter().Leave()
	switch {
	case t.run.Model.DefinesRaces():
		t.LoopPoint(uint64(uintptr(unsafe.Pointer(p))))
		t.op = graph.Op{Kind: graph.Read}
		return *onBoxed(t, p, nil)
	case t.watched():
		showPlain(t, "get", p, p)
		t.touchPlain(unsafe.Pointer(p), unsafe.Sizeof(*p), PlainRead)
	}
	return *p
}

// SetPlain writes a plain cell.
//
//go:norace
func SetPlain[T any](t *Thread, p *T, v T) {
	_ = *p
	if unsafe.Sizeof(v) == 0 {
		return
	}
	defer t.Enter().Leave()
	switch r := t.run; {
	case r.Model.DefinesRaces():
		t.changes(uintptr(unsafe.Pointer(p)))
		t.op = graph.Op{Kind: graph.Write}
		onBoxed(t, p, box(v))
	case !t.aborting:
		if !gate.Linked || r.Keep {
			remember(&r.memory, p)
		}
		if t.watched() {
			if r.tracer != nil {
				showPlain(t, "set", p, box(v))
			}
			t.touchPlain(unsafe.Pointer(p), unsafe.Sizeof(v), PlainWrite)
		}
		t.changes(uintptr(unsafe.Pointer(p)))
		t.beginWrite(uintptr(unsafe.Pointer(p)), unsafe.Sizeof(v), false, true)
		*p = v
		t.settleWrite()
	}
}

func (t *Thread) touchPlain(p unsafe.Pointer, size uintptr, kind AccessKind) {
	if Uses(uintptr(p), size, kind == PlainWrite); !gate.Linked {
		size = 1 // nothing else that touches it is seen
	}
	if f := t.touchShown(uintptr(p), size, kind, t.steps, false); f != nil {
		t.stop(f)
	}
}

// remember arranges for *p to be put back when the execution ends, in case it was
// made outside the body. The common kinds of value need no closure.
func remember[T any](m *memory, p *T) {
	u := undo{address: unsafe.Pointer(p)}
	switch kind, size := reflect.TypeFor[T]().Kind(), unsafe.Sizeof(*p); {
	case kind == reflect.Pointer:
		u.shape = pointer
	case kind <= reflect.Float64 && size == 8:
		u.shape = word64
	default:
		old := *p
		u.restore = func() { *p = old }
	}
	if u.restore == nil {
		u.old = read(u.address, u.shape)
	}
	m.undo = append(m.undo, u)
}

func box[T any](v T) *T { return &v }

func onBoxed[T any](t *Thread, p, operand *T) *T {
	t.access = access{address: unsafe.Pointer(p), shape: boxed, operand: unsafe.Pointer(operand), initial: unsafe.Pointer(box(*p))}
	if tracer := t.run.tracer; tracer != nil {
		tracer.boxes[t.access.initial] = describe(tracer, p)
		if operand != nil {
			tracer.boxes[t.access.operand] = describe(tracer, operand)
		}
	}
	t.perform()
	return (*T)(t.result.pointer)
}

// watched counts a plain access, and reports whether it is part of the execution.
func (t *Thread) watched() bool {
	if t.unseen++; gate.Linked {
		if t.unseen >= burstEvery && t.unseen%burstEvery < burst {
			t.busy(0)
		}
	} else if t.unseen > mostUnseen && !t.aborting {
		t.stop(fmt.Errorf("a thread made %d plain accesses and no other step%s", mostUnseen, where(callers())))
	}
	return !t.aborting && t.probe == nil
}
