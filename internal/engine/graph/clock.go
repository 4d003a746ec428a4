package graph

import "sort"

// A clock counts, for each thread, the events that precede some event. It is a
// stretch of the graph's arena and never changes, so events share clocks. An
// event's own thread is counted by its Index, not by its clock.
type clock struct{ start, len int32 }

func (g *Graph) count(c clock, t Thread) int32 {
	if int32(t) >= c.len {
		return 0
	}
	return g.clocks[c.start+int32(t)]
}

// merge returns a new clock that covers both a and b, and has room for thread t.
func (g *Graph) merge(a, b clock, t Thread) clock {
	start, n := len(g.clocks), int(max(a.len, b.len, int32(t)+1))
	if start+n > cap(g.clocks) {
		g.clocks = grown(g.clocks, start+n)
	}
	g.clocks = g.clocks[:start+n]
	merged := g.clocks[start:]
	clear(merged[copy(merged, g.clocks[a.start:a.start+a.len]):])
	for t, count := range g.clocks[b.start : b.start+b.len] {
		merged[t] = max(merged[t], count)
	}
	return clock{int32(start), int32(n)}
}

// include returns a clock that covers c, the event e and e's clock past.
func (g *Graph) include(c clock, e *Event, past clock) clock {
	if g.count(c, e.Thread) > e.Index {
		return c
	}
	c = g.merge(c, past, e.Thread)
	g.clocks[c.start+int32(e.Thread)] = e.Index + 1
	return c
}

// acquire makes e happen after the release sequences that write belongs to.
func (g *Graph) acquire(e, write *Event) {
	if write.head != None {
		if head := &g.events[write.head]; head.Thread != e.Thread {
			e.hb = g.include(e.hb, head, head.hb)
		}
	}
	if write.carried.len != 0 {
		e.hb = g.merge(e.hb, write.carried, 0)
	}
}

// Seen returns how many of thread t's events happen before event id, or are it.
func (g *Graph) Seen(id ID, t Thread) int {
	e := &g.events[id]
	if e.Thread == t {
		return int(e.Index) + 1
	}
	return int(g.count(e.hb, t))
}

// Caused returns how many of thread t's events are in id's causal past
// (program order and reads-from), or are it.
func (g *Graph) Caused(id ID, t Thread) int {
	e := &g.events[id]
	if e.Thread == t {
		return int(e.Index) + 1
	}
	return int(g.count(e.porf, t))
}

// Influences returns a bound on the other threads that have events in id's causal past.
func (g *Graph) Influences(id ID) Thread { return Thread(g.events[id].porf.len) }

// Causes reports whether a is in b's causal past, or is b. Initial writes are in every past.
func (g *Graph) Causes(a, b ID) bool {
	e := &g.events[a]
	return e.Thread == NoThread || g.Caused(b, e.Thread) > int(e.Index)
}

// HappensBefore reports whether a happens strictly before b. Initial writes
// happen before every event of a thread.
func (g *Graph) HappensBefore(a, b ID) bool {
	e := &g.events[a]
	if e.Thread == NoThread {
		return g.events[b].Thread != NoThread
	}
	return a != b && g.Seen(b, e.Thread) > int(e.Index)
}

// Floor returns thread t's view of l: the position of the newest write that it
// has encountered. It may read that write or a later one, and write after it.
func (g *Graph) Floor(t Thread, l Loc) int { return g.view(g.Last(t), l, g.Settled(l)) }

// View returns the position of the newest write to l that a thread had
// encountered after its event id, which may be None.
func (g *Graph) View(id ID, l Loc) int { return g.view(id, l, 0) }

func (g *Graph) view(id ID, l Loc, floor int) int {
	loc := &g.locations[l]
	if floor == len(loc.writes)-1 || id == None {
		return floor
	}
	for i := range loc.users {
		user := &loc.users[i]
		seen := int32(g.Seen(id, user.Thread))
		if seen == 0 {
			continue
		}
		if n := g.before(user.Events, seen); n > 0 {
			floor = max(floor, int(g.Rank(user.Events[n-1])/2))
		}
	}
	return floor
}

// Releases reports whether an acquiring read of write synchronises with anything.
func (g *Graph) Releases(write ID) bool {
	w := &g.events[write]
	return w.head != None || w.carried.len != 0
}

// ReleasedView returns the view of l that an acquiring read of write takes on.
func (g *Graph) ReleasedView(write ID, l Loc) int {
	w := &g.events[write]
	floor := g.View(w.head, l)
	if w.Loc == l {
		floor = max(floor, int(w.position))
	}
	for _, user := range g.locations[l].users {
		if seen := g.count(w.carried, user.Thread); seen > 0 {
			floor = max(floor, g.View(g.threads[user.Thread].events[seen-1], l))
		}
	}
	return floor
}

// Settled returns the position of l's last write before the latest barrier.
func (g *Graph) Settled(l Loc) int {
	if len(g.barriers) == 0 {
		return 0
	}
	return g.settled(g.locations[l].writes)
}

func (g *Graph) settled(writes []ID) int {
	barrier := g.barriers[len(g.barriers)-1]
	return sort.Search(len(writes), func(i int) bool { return g.events[writes[i]].Stamp >= barrier }) - 1
}

// before counts those of one thread's events whose index is below limit.
func (g *Graph) before(events []ID, limit int32) int {
	low, high := 0, len(events)
	if high == 0 || g.events[events[high-1]].Index < limit {
		return high
	}
	for high--; low < high; {
		if mid := (low + high) / 2; g.events[events[mid]].Index < limit {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}
