package sim

import "github.com/viewfront/viewfront/internal/engine/graph"

// lanes bounds the width of a sprint's clocks. Threads that share a lane count as one.
const lanes = 128

// mostReaders bounds the reads of a granule that a sprint keeps.
const mostReaders = 4

// order is happens-before in a sprint, at a cost that does not grow with its threads or
// its length. It may order more than the program does, which can hide a race and never invent one.
type order struct {
	known [lanes][lanes]int32 // for each lane, the latest step of each other that happens before it
	width int
}

func lane(t graph.Thread) int { return int(uint32(t) % lanes) }

// follows reports whether what u did after a step, and before its next, happens before t's next.
func (o *order) follows(t, u graph.Thread, step int32) bool {
	return lane(t) == lane(u) || o.known[lane(t)][lane(u)] > step
}

// learn makes a step of u happen before t's next. What u knew then is not kept, so
// t learns all that u now knows of the time before it.
func (o *order) learn(t, u graph.Thread, step int32) {
	if o.follows(t, u, step-1) {
		return
	}
	o.width = max(o.width, lane(u)+1)
	mine := &o.known[lane(t)]
	for l, known := range o.known[lane(u)][:o.width] {
		mine[l] = max(mine[l], min(known, step))
	}
	mine[lane(u)] = step
}

// check is shadow.check for a sprint. An access that acquires does so from the latest atomic write.
func (s *sprint) check(t *Thread, address, size uintptr, index int32, kind AccessKind, blank, acquires bool) *record {
	shadow := &s.run.shadow
	for base := address &^ (granule - 1); base < address+size; base += granule {
		first, bytes := shadow.listAt(base, address), bytesIn(base, address, size)
		// If t repeats the latest access, nothing has come in between that it could race with.
		r := &shadow.records[*first]
		if r.thread != t.id || r.bytes != bytes || r.kind != kind {
			var earlier *record
			if r, earlier = s.enter(t.id, first, bytes, kind, blank, acquires); earlier != nil {
				s.spot.noteRace(earlier)
				return earlier
			}
		}
		r.index, r.ordinal, r.blank = index, t.accesses, blank
	}
	return nil
}

// enter puts a record at the head of a list, unless it finds one that races with it. It
// forgets what would make the list long.
func (s *sprint) enter(t graph.Thread, first *list, bytes uint8, kind AccessKind, blank, acquires bool) (added, earlier *record) {
	shadow, readers := &s.run.shadow, 0
	for link := first; *link != 0; {
		old := &shadow.records[*link]
		if old.bytes&bytes == 0 {
			link = &old.next
			continue
		}
		if acquires && old.kind == AtomicWrite {
			s.order.learn(t, old.thread, old.index+1)
			acquires = false
		}
		ordered := s.order.follows(t, old.thread, old.index)
		if !ordered && old.conflicts(kind, blank) {
			return nil, old
		}
		if !old.kind.writes() {
			readers++
		}
		if ordered && kind.covers(old.kind) || old.kind&kind == AtomicWrite || !old.kind.writes() && readers >= mostReaders {
			old.bytes &^= bytes
		}
		if old.bytes == 0 {
			*link, old.next, shadow.free = old.next, shadow.free, *link
		} else {
			link = &old.next
		}
	}
	n := shadow.take()
	added = &shadow.records[n]
	added.thread, added.next, added.bytes, added.kind, *first = t, *first, bytes, kind, n
	return added, nil
}

// touches is a short cut through checkOrdinary, for an access that is in no way special.
func (s *sprint) touches(t *Thread, address, size uintptr, writes bool) bool {
	if s.run.tracer != nil || t.unseen >= yieldEvery {
		return false
	}
	kind := PlainRead
	if writes {
		kind = PlainWrite
	}
	if t.accesses++; s.check(t, address, size, int32(t.steps), kind, writes && t.fills(address, size), false) != nil {
		t.accesses--
		return false
	}
	t.unseen++
	return true
}
