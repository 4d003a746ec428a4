// Package graph records one execution: each thread's events in program order,
// each location's writes in modification order, and what each read saw.
//
// A thread's view, in the sense of the view-memory papers, is derived from its
// happens-before clock: see [Graph.Floor]. Events are added and taken away in
// stack order, so a search needs memory for one execution only.
package graph

import "unsafe"

// ID names an event. It is reused once the event has been popped.
type ID int32

// Thread names a thread.
type Thread int32

// Loc names a location.
type Loc int32

// Stand-ins for an event, thread or location that is not there.
const (
	None     ID     = -1
	NoThread Thread = -1 // the thread of initial writes
	NoLoc    Loc    = -1
)

// Event is one step of one thread. An update is a read and then a write.
type Event struct {
	Op            // Order is the one that took effect
	Thread Thread // NoThread for an initial write
	Index  int32  // in program order
	From   ID     // the write read, or the event synchronised with
	Stamp  ID     // orders events by when they were first added
	Serial uint64 // never reused, unlike an ID

	Awaited int32 // with Next: the thread to Join, or the first event of a Block
	// Next remembers what the thread was found to do after this event, which
	// depends on nothing that can change while the event is in the graph.
	Next    Kind
	Exposed bool // with Next: the Block is Touched
	// Stale marks a read that chose an already overwritten write.
	Stale bool
	// Confirms marks a read from AddConfirmation. Sealed says that no event was added between it
	// and its load, and Echo that it found its value in another write, which blocks the thread.
	Confirms, Sealed, Echo bool

	success   Order // the order asked for, should the read be revisited
	racing    bool  // a write that did not have all earlier ones in its past
	position  int32 // of a write, in modification order
	slot      int32 // of its thread, in location.users
	clockTop  int32 // size of the clock arena before the event
	hb, porf  clock
	head      ID    // the latest release of this thread that a reader of this write acquires
	carried   clock // what such a reader acquires through a chain of updates
	fence     ID    // the thread's latest release fence
	revisited ID    // the earlier read that this write revisited
	follower  ID    // the newest event that synchronises with this one
	sibling   ID    // the next older event with the same From

	fingerprint uint64 // or zero
}

// Updates is Op.Updates, except for an echo.
func (e *Event) Updates(v uint64) bool { return !e.Echo && e.Op.Updates(v) }

// Accesses lists one thread's accesses to one location, in program order.
type Accesses struct {
	Thread Thread
	Events []ID
}

type location struct {
	writes []ID
	users  []Accesses
}

// Graph is an execution, or a prefix of one. The zero value is empty.
type Graph struct {
	events    []Event
	threads   []thread
	schedule  []Thread
	locations []location
	clocks    []int32
	detached  []ID
	barriers  []ID
	deferrals []deferral

	serial   uint64
	removals uint64
	size     int
	total    int // sequentially consistent events
	weak     int // accesses that are not
}

// Event returns an event. The pointer is good until the next one is added.
func (g *Graph) Event(id ID) *Event { return &g.events[id] }

// Events returns a thread's events in program order.
func (g *Graph) Events(t Thread) []ID { return g.threads[t].events }

// Last returns a thread's latest event, or None.
func (g *Graph) Last(t Thread) ID {
	events := g.threads[t].events
	if len(events) == 0 {
		return None
	}
	return events[len(events)-1]
}

// Size returns the number of events that threads have made.
func (g *Graph) Size() int { return g.size }

// IDs returns a bound on the IDs in use, for sizing tables.
func (g *Graph) IDs() int { return len(g.events) }

// Removals changes whenever an event leaves the graph.
func (g *Graph) Removals() uint64 { return g.removals }

// Has reports whether a thread's event is in the graph, and not set aside by a revisit.
func (g *Graph) Has(id ID) bool {
	e := &g.events[id]
	events := g.threads[e.Thread].events
	return int(e.Index) < len(events) && events[e.Index] == id
}

// Strength counts the sequentially consistent events and the weaker accesses.
func (g *Graph) Strength() (total, weak int) { return g.total, g.weak }

// Locations returns the number of locations.
func (g *Graph) Locations() int { return len(g.locations) }

// Writes returns a location's writes in modification order, the initial one first.
func (g *Graph) Writes(l Loc) []ID { return g.locations[l].writes }

// Users returns a location's accesses by thread. Some lists may be empty.
func (g *Graph) Users(l Loc) []Accesses { return g.locations[l].users }

// Position returns a write's place in modification order.
func (g *Graph) Position(write ID) int { return int(g.events[write].position) }

// Rank places an access in its location's extended coherence order: one access
// precedes another exactly when its rank is lower.
func (g *Graph) Rank(access ID) int32 {
	e := &g.events[access]
	if e.Kind == Write {
		return 2 * e.position
	}
	return 2*g.events[e.From].position + 1
}

// Newest reports whether an access is, or reads, its location's last write.
func (g *Graph) Newest(access ID) bool {
	return int(g.Rank(access)/2) == len(g.locations[g.events[access].Loc].writes)-1
}

// Taken reports whether an update follows the write at position, so that no
// other write may be placed directly after it.
func (g *Graph) Taken(l Loc, position int) bool {
	writes := g.locations[l].writes
	return position+1 < len(writes) && g.events[writes[position+1]].Exclusive
}

// Followers calls visit with each event that synchronises explicitly with id.
func (g *Graph) Followers(id ID, visit func(ID)) {
	for f := g.events[id].follower; f != None; f = g.events[f].sibling {
		if g.Has(f) {
			visit(f)
		}
	}
}

// AddLocation adds a location with its initial write, which Pop takes back.
func (g *Graph) AddLocation(initial uint64) Loc {
	l := Loc(len(g.locations))
	id := g.allocate(NoThread, &Op{Kind: Write, Loc: l, Value: initial})
	g.events[id].Stamp = None
	g.locations = extend(g.locations)
	loc := &g.locations[l]
	loc.writes = append(loc.writes[:0], id)
	loc.users = loc.users[:0]
	return l
}

// AddBarrier puts all later events causally after all present ones: they read
// nothing that is already overwritten, and revisit nothing.
func (g *Graph) AddBarrier() { g.barriers = append(g.barriers, ID(len(g.events))) }

// PopBarrier takes back the latest barrier.
func (g *Graph) PopBarrier() {
	g.barriers = g.barriers[:len(g.barriers)-1]
	g.removals++
}

// Barriers returns, for each barrier, the lowest stamp that lies after it.
func (g *Graph) Barriers() []ID { return g.barriers }

// extend grows s by one element, keeping the buffers of an earlier tenant.
func extend[T any](s []T) []T {
	if len(s) < cap(s) {
		return s[:len(s)+1]
	}
	return grown(s, len(s)+1)[:len(s)+1]
}

// grown returns s with room for n elements. A large one grows by leaps, since copying
// costs time and memory, and room that is never touched costs neither.
func grown[T any](s []T, n int) []T {
	const large, most = 1 << 14, 1 << 30
	room := 2 * n
	if n > large && uint64(n)*uint64(unsafe.Sizeof(s[0])) <= most/4 {
		room = 8 * n
	}
	return append(make([]T, 0, room), s...)
}

// Footprint returns the bytes that the events and their clocks take.
func (g *Graph) Footprint() int64 {
	return int64(len(g.events))*int64(unsafe.Sizeof(Event{})) + 4*int64(len(g.clocks))
}
