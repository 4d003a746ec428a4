package sim

import (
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

// conflicts reports whether r and a later access race, unless they are ordered.
func (r *record) conflicts(kind AccessKind, blank bool) bool {
	return (r.kind.writes() || kind.writes()) && !(kind.atomic() && (r.kind.atomic() || r.blank && blank))
}

// covers reports whether all that would race with an access that happens before one of kind k races with that too.
func (k AccessKind) covers(old AccessKind) bool {
	return (k.writes() || !old.writes()) && (old.atomic() || !k.atomic())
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
	fills := kind == PlainWrite && t.fills(address, size)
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

// fills reports whether a write is to the end of a new object. One that is older than the
// latest step may have been shown to others.
func (t *Thread) fills(address, size uintptr) bool {
	return gate.Hooks.Next-(address+size) < granule && gate.Hooks.Next != t.allocatedTo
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
	t.countShown()
	if earlier := t.run.shadow.check(t, address, size, record{thread: t.id, index: int32(index), ordinal: t.accesses, kind: kind, blank: blank}); earlier != nil {
		return t.race(earlier)
	}
	return nil
}

func (t *Thread) countShown() {
	t.accesses++
	if tr := t.run.tracer; tr != nil {
		tr.accesses[accessID{t.lineage, t.accesses}] = len(tr.steps) - 1
	}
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
	if sprint := t.run.sprint; sprint != nil {
		return sprint.check(t, address, size, now.index, now.kind, now.blank, now.kind == AtomicRead)
	}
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

// mayRace reports whether an atomic read by t races with an earlier write, unless it acquires that.
func (s *shadow) mayRace(t *Thread, address uintptr) bool {
	for n := *s.listAt(address&^(granule-1), address) &^ hasCell; n != 0; n = s.records[n].next {
		if old := &s.records[n]; old.kind == PlainWrite && !t.follows(old) {
			return true
		}
	}
	return false
}

// follows reports whether an earlier access happens before t's next one.
func (t *Thread) follows(old *record) bool {
	return old.thread == t.id || t.steps > 0 && t.run.g.Seen(t.last, old.thread) > int(old.index)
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
		conflict := old.conflicts(now.kind, now.blank)
		ordered := t.follows(old)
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
		if ordered && now.kind.covers(old.kind) {
			old.bytes &^= now.bytes
		}
		if old.bytes == 0 {
			*link, old.next, s.free = old.next, s.free, *link
		} else {
			link = &old.next
		}
	}
	if !now.kind.atomic() && address-t.private >= gate.Hooks.Next-t.private {
		t.retouched = min(t.retouched, touched)
	}
	now.next = head
	head = s.take()
	s.records[head], *first = now, *first&hasCell|head
	return nil
}

// take returns the number of a record that is in no list.
func (s *shadow) take() uint32 {
	n := s.free
	if n == 0 {
		return s.grow()
	}
	s.free = s.records[n].next
	return n
}

func (s *shadow) grow() uint32 {
	if len(s.records) == cap(s.records) { // append would copy a long list many times, and touch the spare room
		s.records = append(make([]record, 0, 4*len(s.records)), s.records...)
	}
	s.records = append(s.records, record{})
	return uint32(len(s.records) - 1)
}
