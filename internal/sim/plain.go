package sim

import (
	"bytes"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Where a race is an error, a plain read has just one write that it may see, so
// plain accesses need no events: they use real memory, and shadow checks them.

// mostUnseen bounds the plain accesses between two events, to end a loop that
// waits on a plain cell.
const mostUnseen = 20_000_000

// GetPlain reads a plain cell.
func GetPlain[T any](t *Thread, p *T) T {
	v := *p
	switch {
	case unsafe.Sizeof(v) == 0:
	case t.run.Model.DefinesRaces():
		t.op = graph.Op{Kind: graph.Read}
		return *onBoxed(t, p, nil)
	case t.watched():
		t.run.shadow.plain(t, unsafe.Pointer(p), 1, false, showPlain(t, "get", p, p))
	}
	return v
}

// SetPlain writes a plain cell.
func SetPlain[T any](t *Thread, p *T, v T) {
	_ = *p
	switch {
	case unsafe.Sizeof(v) == 0:
	case t.run.Model.DefinesRaces():
		t.op = graph.Op{Kind: graph.Write}
		onBoxed(t, p, box(v))
	case !t.aborting:
		if !bytes.Equal(bytesOf(p), bytesOf(&v)) && t.quiet == 0 {
			t.effects++
		}
		remember(&t.run.memory, p)
		if t.watched() {
			step := -1
			if t.run.tracer != nil {
				step = showPlain(t, "set", p, box(v))
			}
			t.run.shadow.plain(t, unsafe.Pointer(p), 1, true, step)
		}
		*p = v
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

func bytesOf[T any](p *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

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

// ReadMemory checks an ordinary read of size bytes at p for races.
func (t *Thread) ReadMemory(p unsafe.Pointer, size uintptr) {
	if size != 0 && t.watched() {
		t.run.shadow.plain(t, p, size, false, t.run.tracer.memory(t, "read", p, size))
	}
}

// WriteMemory checks an ordinary write of size bytes at p for races. Call it
// before the write. A cell in that range starts again from what is written.
// The write is not counted by Effects.
func (t *Thread) WriteMemory(p unsafe.Pointer, size uintptr) {
	if size != 0 && t.watched() {
		t.run.shadow.plain(t, p, size, true, t.run.tracer.memory(t, "write", p, size))
	}
}

// watched counts a plain access, and reports whether it is part of the execution.
func (t *Thread) watched() bool {
	if t.unseen++; t.unseen > mostUnseen && !t.aborting {
		t.stop(fmt.Errorf("a thread made %d plain accesses and no other step%s", mostUnseen, where(callers())))
	}
	return !t.aborting && t.probe == nil
}
