package sim

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

const granule = 8

// shadow finds data races. For each granule of memory it lists the accesses
// that no later one has made redundant.
type shadow struct {
	granules table[int32] // the first record, or zero
	records  []record
	free     int32
}

type record struct {
	thread        *Thread
	index         int32 // it happens before whatever this event of its thread does
	next          int32
	step          int32 // in the trace
	bytes         uint8
	write, atomic bool
}

func (s *shadow) reset() {
	s.granules.reset()
	s.records, s.free = append(s.records[:0], record{}), 0
}

// plain checks a non-atomic access by the running thread t.
func (s *shadow) plain(t *Thread, p unsafe.Pointer, size uintptr, write bool, step int) {
	if f := s.check(p, size, record{thread: t, index: int32(t.steps), step: int32(step), write: write}); f != nil {
		t.stop(f)
	}
}

// atomic checks the atomic access that t has just been fed.
func (s *shadow) atomic(t *Thread) {
	size := [...]uintptr{word32: 4, word64: 8, pointer: unsafe.Sizeof(uintptr(0)), boxed: 1}[t.access.shape]
	e := t.run.g.Event(t.last)
	if e.Order == Serial {
		return // the cells of simulated objects are never accessed plainly
	}
	now := record{thread: t, index: e.Index, write: e.Kind == graph.Write, atomic: true}
	if t.run.tracer != nil {
		now.step = int32(len(t.run.tracer.steps) - 1)
	}
	if f := s.check(t.access.address, size, now); f != nil {
		t.halt(f)
	}
}

func (s *shadow) check(p unsafe.Pointer, size uintptr, now record) *failure {
	for address, end := uintptr(p), uintptr(p)+size; address < end; {
		base := address &^ (granule - 1)
		stop := min(base+granule, end)
		now.bytes = uint8((1<<(stop-address) - 1) << (address - base))
		if earlier := s.enter(base, p, now); earlier != nil {
			f := &failure{Violation{Kind: trace.Race, Message: "data race"}, []*Thread{earlier.thread, now.thread}}
			if tracer := now.thread.run.tracer; tracer != nil {
				f.Message = tracer.race(int(earlier.step), int(now.step))
			}
			return f
		}
		address = stop
	}
	return nil
}

// enter adds now to a granule's list, or returns a record that it races with.
func (s *shadow) enter(base uintptr, alive unsafe.Pointer, now record) *record {
	t := now.thread
	first := s.granules.enter(base, alive)
	for link := first; *link != 0; {
		old := &s.records[*link]
		if old.bytes&now.bytes == 0 {
			link = &old.next
			continue
		}
		ordered := old.thread == t || t.steps > 0 && t.run.g.Seen(t.last, old.thread.id) > int(old.index)
		if !ordered && (old.write || now.write) && !(old.atomic && now.atomic) {
			return old
		}
		// Whatever would race with old now races with now as well.
		if ordered && (now.write || !old.write) && (old.atomic || !now.atomic) {
			old.bytes &^= now.bytes
		}
		if old.bytes == 0 {
			*link, old.next, s.free = old.next, s.free, *link
		} else {
			link = &old.next
		}
	}
	if now.write && !now.atomic && t.run.OrdinaryGo {
		for offset := uintptr(0); offset < granule; offset += 4 {
			if now.bytes>>offset&0xF != 0 {
				t.run.memory.forget(base + offset)
			}
		}
	}
	now.next = *first
	if *first = s.free; s.free == 0 {
		*first, s.records = int32(len(s.records)), append(s.records, now)
	} else {
		s.free, s.records[*first] = s.records[*first].next, now
	}
	return nil
}
