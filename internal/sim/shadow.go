package sim

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

const granule = 8

// shadow finds data races. For each granule of memory it lists the accesses
// that no later one has made redundant.
type shadow struct {
	old     table[oldGranule] // the arena has its own words
	records []record
	free    uint32
}

// A list is the number of its first record, or zero, and the flag hasCell.
type list = uint32

const hasCell list = 1 << 31

type oldGranule struct {
	list   list
	saved  uint8 // the bytes that the undo log has
	byUser bool  // the user's own code has written to it
}

// AccessKind is how memory is touched.
type AccessKind uint8

// Two accesses race unless both read, or both are atomic.
const (
	PlainRead AccessKind = iota
	PlainWrite
	AtomicRead
	AtomicWrite
)

func (k AccessKind) writes() bool { return k&PlainWrite != 0 }
func (k AccessKind) atomic() bool { return k&AtomicRead != 0 }

type record struct {
	thread  graph.Thread
	index   int32 // it happens before whatever this event of its thread does
	next    uint32
	ordinal uint32 // among its thread's accesses
	bytes   uint8
	kind    AccessKind
	// blank is set in a write that fills a new object, and in an access to a cell that began
	// as zero. Those two do not race, since Go shows nobody an object before it is zeroed.
	blank bool
}

// An accessID tells an access from the others, in any order of one execution.
type accessID struct {
	lineage uint64
	ordinal uint32
}

func pointerTo(address uintptr) unsafe.Pointer { return unsafe.Pointer(arena.At[byte](address)) }

func (s *shadow) reset() {
	s.old.reset()
	s.records, s.free = append(s.records[:0], record{}), 0
}

// listAt returns the list of the granule at base.
func (s *shadow) listAt(base, address uintptr) *list {
	if gate.Linked {
		if arena.Contains(base) {
			return arena.Shadow(base)
		}
		return &s.old.enter(base, nil).list
	}
	return &s.old.enter(base, pointerTo(address)).list
}

// Touch checks an access that an operation of the library stands for.
func (t *Thread) Touch(p unsafe.Pointer, size uintptr, kind AccessKind) {
	t.touch(uintptr(p), size, kind, false)
}

// touch checks an access by the running thread t. shown is whether a trace wants it even if it does not race.
func (t *Thread) touch(address, size uintptr, kind AccessKind, shown bool) {
	t.accesses++
	r := t.run
	tr, name := r.tracer, accessID{t.lineage, t.accesses}
	if tr != nil && (shown && len(tr.accesses) < mostTraced || name == tr.wanted) {
		tr.accesses[name] = t.traceAccess(address, size, kind)
	}
	// An object that is older than the latest step may have been shown to others.
	fills := kind == PlainWrite && gate.Hooks.Next-(address+size) < granule && gate.Hooks.Next != t.allocatedTo
	earlier := r.shadow.check(t, address, size, record{thread: t.id, index: int32(t.steps), ordinal: t.accesses, kind: kind, blank: fills})
	if earlier == nil {
		return
	}
	if _, actor := site.Caller(); actor == site.Harness {
		return // its records are kept by one thread at a time
	}
	if _, ok := tr.stepAt(name); tr != nil && !ok {
		tr.accesses[name] = t.traceAccess(address, size, kind)
	}
	t.stop(t.race(earlier))
}

func (t *Thread) traceAccess(address, size uintptr, kind AccessKind) int {
	op := "read"
	if kind.writes() {
		op = "write"
	}
	return t.run.tracer.memory(t, op, pointerTo(address), size)
}

func (tr *tracer) stepAt(name accessID) (step int, ok bool) {
	if tr != nil {
		step, ok = tr.accesses[name]
	}
	return step, ok
}

// touchShown is touch for an access that is the trace's latest step already, if there is a trace.
func (t *Thread) touchShown(address, size uintptr, kind AccessKind, index int, blank bool) *failure {
	t.accesses++
	if tr := t.run.tracer; tr != nil {
		tr.accesses[accessID{t.lineage, t.accesses}] = len(tr.steps) - 1
	}
	if earlier := t.run.shadow.check(t, address, size, record{thread: t.id, index: int32(index), ordinal: t.accesses, kind: kind, blank: blank}); earlier != nil {
		return t.race(earlier)
	}
	return nil
}

// touchCell checks the atomic access that t has just been fed.
func (t *Thread) touchCell() {
	e := t.run.g.Event(t.last)
	if e.Order == Serial {
		return // the cells of simulated objects are never accessed plainly
	}
	kind := AtomicRead
	if e.Kind == graph.Write {
		kind = AtomicWrite
	}
	if f := t.touchShown(uintptr(t.access.address), t.access.shape.size(), kind, int(e.Index), t.run.memory.cells[e.Loc].initial == value{}); f != nil {
		t.halt(f)
	}
}

// race describes the race between t's latest access and an earlier one.
func (t *Thread) race(earlier *record) *failure {
	other := t.run.threads[earlier.thread]
	f := &failure{Violation: Violation{Kind: trace.Race, Message: "data race"}, threads: []*Thread{other, t}}
	tr, first := t.run.tracer, accessID{other.lineage, earlier.ordinal}
	if step, ok := tr.stepAt(first); ok {
		f.Message = strings.Clone(tr.race(step, tr.accesses[accessID{t.lineage, t.accesses}]))
	} else {
		f.untraced = first
	}
	return f
}

// check adds an access to the lists of its granules, or returns a record that it races with.
func (s *shadow) check(t *Thread, address, size uintptr, now record) *record {
	for base := address &^ (granule - 1); base < address+size; base += granule {
		now.bytes = bytesIn(base, address, size)
		first := s.listAt(base, address)
		if *first&hasCell != 0 && now.kind == PlainWrite {
			t.run.memory.forget(base, now.bytes)
		}
		if earlier := s.enter(t, max(base, address), first, now); earlier != nil {
			return earlier
		}
	}
	return nil
}

// overwrite is check for a write that nothing can race with.
func (s *shadow) overwrite(r *Run, address, size uintptr) {
	for base := address &^ (granule - 1); base < address+size; base += granule {
		if *s.listAt(base, address)&hasCell != 0 {
			r.memory.forget(base, bytesIn(base, address, size))
		}
	}
}

func (s *shadow) enter(t *Thread, address uintptr, first *list, now record) *record {
	head := *first &^ hasCell
	if latest := &s.records[head]; head != 0 && latest.thread == now.thread && latest.index == now.index && latest.kind == now.kind && latest.bytes&now.bytes == now.bytes {
		return nil
	}
	touched := int32(-1) // when t last made an access that races with all that this one does
	for link := &head; *link != 0; {
		old := &s.records[*link]
		if old.bytes&now.bytes == 0 {
			link = &old.next
			continue
		}
		ordered := old.thread == now.thread || t.steps > 0 && t.run.g.Seen(t.last, old.thread) > int(old.index)
		conflict := (old.kind.writes() || now.kind.writes()) && !(now.kind.atomic() && (old.kind.atomic() || old.blank && now.blank))
		switch {
		case !ordered && conflict:
			return old
		case old.thread == now.thread:
			if old.bytes&now.bytes == now.bytes && !old.kind.atomic() && (old.kind.writes() || !now.kind.writes()) {
				touched = max(touched, old.index)
			}
		case ordered && t.run.hasTwins && t.run.divides(old, address):
			if ordered = false; conflict { // the record stays for those to come
				t.halt(search.ErrAsymmetric)
			}
		}
		// Whatever would race with old now races with now as well.
		if ordered && (now.kind.writes() || !old.kind.writes()) && (old.kind.atomic() || !now.kind.atomic()) {
			old.bytes &^= now.bytes
		}
		if old.bytes == 0 {
			*link, old.next, s.free = old.next, s.free, *link
		} else {
			link = &old.next
		}
	}
	if !now.kind.atomic() && (t.loop.watches(address) || !t.loop.marked) {
		t.retouched = min(t.retouched, touched)
	}
	now.next = head
	if head = s.free; head == 0 {
		if len(s.records) == cap(s.records) { // append would copy a long list many times
			s.records = slices.Grow(s.records, len(s.records))
		}
		head, s.records = uint32(len(s.records)), append(s.records, now)
	} else {
		s.free, s.records[head] = s.records[head].next, now
	}
	*first = *first&hasCell | head
	return nil
}
