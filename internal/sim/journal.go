package sim

import (
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// A thread keeps account of what it writes, so that it can tell when a round has changed nothing.

type entry struct {
	address uintptr
	delta   uint64
}

func (l *loops) changeChunk(start, end uintptr) { l.chunk, l.fresh, l.chunkEnd = start, start, end }

// watches reports whether a write could tell two rounds apart.
func (l *loops) watches(address uintptr) bool {
	return l.marked && (address < l.fresh || address >= l.chunkEnd)
}

// wrote accounts for a change of the word at base. The sum is linear in each half, so a
// change that is taken back cancels, whatever others have done to the word in between.
func (l *loops) wrote(base uintptr, old, new uint64) {
	low, high := uint64(uint32(new))-uint64(uint32(old)), new>>32-old>>32
	l.add(base, low*(mix(uint64(base))|1)+high*(mix(uint64(base)+4)|1))
}

// changed accounts for a change that is never taken back.
func (l *loops) changed(address uintptr) {
	l.changes++
	l.add(address, mix(l.changes))
}

func (l *loops) add(address uintptr, delta uint64) {
	switch {
	case delta == 0 || !l.watches(address):
	case address < l.chunk || address >= l.chunkEnd || len(l.journal) >= mostEntries:
		l.sum += delta
	default:
		l.journal = append(l.journal, entry{address, delta})
	}
}

// restored reports whether all that is older than m is as it was then.
func (l *loops) restored(m *mark) bool {
	if m.chunk != l.chunk {
		return false
	}
	sum := l.sum
	for _, e := range l.journal[m.journal:] {
		if e.address < m.next {
			sum += e.delta
		}
	}
	return sum == m.sum
}

// Progress says that t has changed something that no round can take back.
func (t *Thread) Progress() {
	t.loop.changed(0)
	t.stirred = true
}

// Switches says that t has turned the object at p on or off, which a round may take back.
func (t *Thread) Switches(p unsafe.Pointer, on bool) {
	delta := mix(uint64(uintptr(p)) + 1)
	if !on {
		delta = -delta
	}
	t.loop.add(uintptr(p), delta)
}

// mostLookedBack bounds the search for what a thread last knew a cell to hold.
const mostLookedBack = 64

// account adds a write to a cell to t's sum. An update replaces what it read. A store
// replaces what t last knew of the cell, since what others have written depends on the schedule.
func (t *Thread) account(write *graph.Event) {
	address, l := uintptr(t.access.address), &t.loop
	if write.Order == Serial || !l.watches(address) {
		return
	}
	g := t.run.g
	earlier := g.Events(t.id)[max(0, int(write.Index)-mostLookedBack):write.Index]
	for _, id := range slices.Backward(earlier) {
		if e := g.Event(id); e.IsAccess() && e.Loc == write.Loc {
			// Linear, so that two rounds that add and subtract cancel even where they overlap.
			// If anything else comes in between, the search wakes the thread.
			l.add(address, (write.Value-e.Value)*(mix(uint64(address))|1))
			return
		}
	}
	l.changed(address)
}
