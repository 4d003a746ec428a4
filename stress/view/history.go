package view

import (
	"fmt"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/vmem"
)

// Value is what a watched cell may hold.
type Value interface {
	bool | uint32 | uint64 | int64
}

// Cell is a [vmem.Bool], [vmem.Uint32], [vmem.Uint64] or [vmem.Int64].
type Cell[V Value] interface {
	Load(vmem.Order) V
}

// History is the writes to one cell so far, in modification order, the initial
// value first. Each thread's view stands at one of them: the thread may read
// that write or any later one.
//
// Its methods are the predicates. Only an assertion may call them.
type History[V Value] struct {
	outline *Outline
	name    string
	cell    Cell[V]
	address unsafe.Pointer
}

// Var is a shared integer variable together with its predicates.
type Var struct {
	*vmem.Int64
	*History[int64]
}

// Var declares a shared variable. Its initial value is known to every thread.
func (o *Outline) Var(name string, initial int64) Var {
	cell := new(vmem.Int64)
	h := Watch(o, name, cell)
	*(*int64)(h.address) = initial // a Store would be a second write, after a zero
	return Var{cell, h}
}

// Watch lets assertions speak of an existing cell, such as a field of the
// structure under test.
func Watch[V Value](o *Outline, name string, cell Cell[V]) *History[V] {
	o.declaring("Var or Watch")
	h := &History[V]{outline: o, name: name, cell: cell}
	// The simulator knows a cell by the address of its value, its only sized field.
	switch cell := any(cell).(type) {
	case *vmem.Bool:
		h.address = unsafe.Pointer(cell)
	case *vmem.Uint32:
		h.address = unsafe.Pointer(cell)
	case *vmem.Uint64:
		h.address = unsafe.Pointer(cell)
	case *vmem.Int64:
		h.address = unsafe.Pointer(cell)
	}
	if h.address == nil {
		panic(fmt.Sprintf("view: Watch needs a non-nil pointer to a vmem.Bool, Uint32, Uint64 or Int64, and was given a %T", cell))
	}
	o.main.Run().NameCell(h.address, name)
	o.histories = append(o.histories, h.describe)
	return h
}

// location reports false for a cell that no step has touched yet.
func (h *History[V]) location() (*graph.Graph, graph.Loc, bool) {
	run := h.outline.main.Run()
	l, touched := run.Location(h.address)
	return run.Graph(), l, touched
}

// values returns the value of each write.
func (h *History[V]) values() []V {
	g, l, touched := h.location()
	if !touched {
		return []V{h.cell.Load(vmem.SeqCst)}
	}
	values := make([]V, len(g.Writes(l)))
	for i, write := range g.Writes(l) {
		switch word := g.Event(write).Value; value := any(&values[i]).(type) {
		case *bool:
			*value = word != 0
		case *uint32:
			*value = uint32(word)
		case *uint64:
			*value = word
		case *int64:
			*value = int64(word)
		}
	}
	return values
}

// front returns the position of t's view.
func (h *History[V]) front(t *Thread) int {
	g, l, touched := h.location()
	switch start := h.outline.start; {
	case !touched:
		return 0
	case t.running != nil:
		return g.Floor(t.running.Point().Thread, l)
	case start.Index > 0: // it will begin with all that the body did
		return g.View(g.Events(start.Thread)[start.Index-1], l)
	}
	return 0
}

// covered reports whether an update has read the write at a position.
func (h *History[V]) covered(position int) bool {
	g, l, touched := h.location()
	return touched && g.Taken(l, position)
}

// describe gives a line such as "x: 0 (reader) -> 5 (writer)".
func (h *History[V]) describe() string {
	var writes []string
	for position, value := range h.values() {
		var viewers []string
		for _, t := range h.outline.threads {
			if h.front(t) == position {
				viewers = append(viewers, t.name)
			}
		}
		write := fmt.Sprint(value)
		if viewers != nil {
			write += " (" + strings.Join(viewers, ", ") + ")"
		}
		writes = append(writes, write)
	}
	return h.name + ": " + strings.Join(writes, " -> ")
}
