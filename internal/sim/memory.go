package sim

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A shape is how a cell is laid out in real memory.
type shape uint8

const (
	word32 shape = iota
	word64
	pointer
	boxed // a plain cell whose values the graph holds by pointer; real memory is left alone
)

func (s shape) size() uintptr {
	return [...]uintptr{word32: 4, word64: 8, pointer: unsafe.Sizeof(uintptr(0)), boxed: 1}[s]
}

// A value is a word or, in a cell of pointers, a pointer.
type value struct {
	word    uint64
	pointer unsafe.Pointer
}

// An access is the part of an operation that differs from run to run.
type access struct {
	address           unsafe.Pointer
	shape             shape
	signed            bool
	direct            bool // it is the program's own, and no part of a simulated object's operation
	expected, operand unsafe.Pointer
	initial           unsafe.Pointer // of a boxed cell
}

func (a *access) isPointer() bool { return a.shape >= pointer }

// memory ties this run's addresses and pointers to the graph's locations and
// values. Both differ from run to run, so each is known by the events that use
// it: replaying an event binds them again.
type memory struct {
	locations table[graph.Loc] // one more than the location; zero once forgotten
	numbers   table[uint64]    // the graph's value for each pointer
	fresh     uint64
	cells     []cell           // by location
	bound     []graph.Loc      // those in use
	pointers  []unsafe.Pointer // by write event
	undo      []undo
}

// An undo takes back a write to a plain cell, by calling restore if there is one.
type undo struct {
	address unsafe.Pointer
	shape   shape
	old     value
	restore func()
}

// A cell's real memory follows its newest write, so that ordinary code sees what
// it expects, and is put back when the execution ends.
type cell struct {
	address        unsafe.Pointer
	shape          shape
	forgotten      bool
	logged         bool // the undo log puts it back
	initial, value value
	newest         graph.ID
}

func read(p unsafe.Pointer, s shape) value {
	switch s {
	case word32:
		return value{word: uint64(*(*uint32)(p))}
	case word64:
		return value{word: *(*uint64)(p)}
	}
	return value{pointer: *(*unsafe.Pointer)(p)}
}

func write(p unsafe.Pointer, s shape, v value) {
	switch s {
	case word32:
		*(*uint32)(p) = uint32(v.word)
	case word64:
		*(*uint64)(p) = v.word
	case pointer:
		*(*unsafe.Pointer)(p) = v.pointer
	}
}

// intact reports whether only the simulator has written to the cell.
func (c *cell) intact() bool { return c.shape == boxed || read(c.address, c.shape) == c.value }

func (m *memory) reset() {
	for _, l := range m.bound {
		c := &m.cells[l]
		if !c.forgotten && !c.logged && c.value != c.initial && c.intact() {
			write(c.address, c.shape, c.initial)
		}
		c.address = nil
	}
	for i := len(m.undo) - 1; i >= 0; i-- {
		if u := &m.undo[i]; u.restore != nil {
			u.restore()
		} else {
			write(u.address, u.shape, u.old)
		}
	}
	m.bound, m.undo = m.bound[:0], m.undo[:0]
	m.locations.reset()
	m.numbers.reset()
}

func (m *memory) find(p unsafe.Pointer) graph.Loc {
	if l := m.locations.find(uintptr(p)); l != nil {
		return *l - 1
	}
	return graph.NoLoc
}

func (m *memory) inUse() bool { return len(m.bound) > 0 }

// forget ends the life of the locations in some bytes of a granule, which ordinary code
// writes. Short of a race, that write separates all earlier accesses from all later ones.
func (m *memory) forget(base uintptr, bytes uint8) {
	for offset := uintptr(0); offset < granule; offset += 4 {
		if bytes>>offset&0xF != 0 {
			m.forgetCell(base + offset)
		}
	}
}

func (m *memory) forgetCell(address uintptr) {
	if l := m.locations.find(address); l != nil && *l != 0 {
		m.cells[*l-1].forgotten = true
		*l = 0
	}
}

const overwritten = "a cell was changed behind the simulator's back, by an assignment, a copy or a real goroutine"

// locate returns the location that t is about to access, if it has one yet.
func (m *memory) locate(t *Thread) graph.Loc {
	l := m.find(t.access.address)
	if l == graph.NoLoc || m.cells[l].shape == t.access.shape && m.cells[l].intact() {
		return l
	}
	if !t.run.mixes() {
		t.halt(refusal(overwritten + ", before it was used" + t.whereabouts()))
	}
	m.forgetCell(uintptr(t.access.address))
	return graph.NoLoc
}

// audit makes locate's check on every cell.
func (m *memory) audit(r *Run) {
	if r.mixes() {
		return
	}
	for _, l := range m.bound {
		if r.err == nil && !m.cells[l].intact() {
			r.err = refusal(overwritten)
		}
	}
}

// resolve puts t's access in the graph's terms.
func (m *memory) resolve(t *Thread, op *graph.Op) {
	op.Loc = m.locate(t)
	switch a := &t.access; {
	case !a.isPointer():
	case op.Kind == graph.Write:
		op.Value = m.number(a.operand)
	default:
		op.Expected, op.Operand = m.number(a.expected), m.number(a.operand)
	}
}

func (a *access) firstValue() value {
	if a.shape == boxed {
		return value{pointer: a.initial}
	}
	return read(a.address, a.shape)
}

func (m *memory) initial(a *access) uint64 {
	if a.isPointer() {
		return m.number(a.firstValue().pointer)
	}
	return a.firstValue().word
}

func (m *memory) number(p unsafe.Pointer) uint64 {
	if p == nil {
		return 0
	}
	n := m.numbers.enter(uintptr(p), p)
	if *n == 0 {
		m.fresh++
		*n = m.fresh
	}
	return *n
}

// identify records that p is the graph's value n, unless it is known to be another.
func (m *memory) identify(p unsafe.Pointer, n uint64) bool {
	if p == nil || n == 0 {
		return p == nil && n == 0
	}
	known := m.numbers.enter(uintptr(p), p)
	if *known == 0 {
		*known = n
	}
	return *known == n
}

// bind matches t's access with its event, and reports whether they agree.
func (m *memory) bind(t *Thread, e *graph.Event) bool {
	a := &t.access
	if l := m.locate(t); l != e.Loc && (l != graph.NoLoc || !m.open(t.run, a, e)) {
		return false
	}
	switch {
	case !a.isPointer():
		return true
	case e.Kind == graph.Write:
		return m.identify(a.operand, e.Value)
	}
	return m.identify(a.expected, e.Expected) && m.identify(a.operand, e.Operand)
}

// open binds l to an address, at its first access in this run.
func (m *memory) open(r *Run, a *access, e *graph.Event) bool {
	g, l, address := r.g, e.Loc, uintptr(a.address)
	for int(l) >= len(m.cells) {
		m.cells = append(m.cells, cell{})
	}
	if m.cells[l].address != nil {
		return false
	}
	first, initial := a.firstValue(), g.Writes(l)[0]
	m.cells[l] = cell{address: a.address, shape: a.shape, initial: first, value: first, newest: initial}
	m.bound = append(m.bound, l)
	*m.locations.enter(uintptr(a.address), a.address) = l + 1
	// Cells with the order Serial are the simulator's, or lie beside ones that are not.
	if r.mixes() && (e.Order != Serial || arena.Contains(address)) {
		*r.shadow.listAt(address&^(granule-1), address) |= hasCell
	}
	if a.isPointer() {
		m.hold(initial, first.pointer)
		// A boxed cell's first value is boxed anew by whichever thread gets there first.
		return a.shape == boxed || m.identify(first.pointer, g.Event(initial).Value)
	}
	return first.word == g.Event(initial).Value
}

func (m *memory) hold(write graph.ID, p unsafe.Pointer) {
	for int(write) >= len(m.pointers) {
		m.pointers = append(m.pointers, nil)
	}
	m.pointers[write] = p
}

// apply carries out the access id, and the write after it if it is an update.
func (m *memory) apply(t *Thread, id graph.ID, e *graph.Event) {
	r, g := t.run, t.run.g
	if e.Kind == graph.Read {
		if t.access.isPointer() {
			t.result.pointer = m.pointers[e.From]
		}
		if !e.Updates(e.Value) {
			return
		}
		id = g.Events(t.id)[t.steps]
		e = g.Event(id)
		t.advance(id, e)
	}
	t.account(e)
	written := value{word: e.Value}
	if t.access.isPointer() {
		written = value{pointer: t.access.operand}
		m.hold(id, written.pointer)
	}
	if c := &m.cells[e.Loc]; g.Position(id) > g.Position(c.newest) {
		c.newest, c.value = id, written
		if address := uintptr(c.address); gate.Linked && !c.logged && !r.Keep && c.shape != boxed {
			if c.logged = true; !arena.Contains(address) {
				r.undo.saveAll(r, address, c.shape.size())
			}
		}
		write(c.address, c.shape, written)
	}
}
