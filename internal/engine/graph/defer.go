package graph

// A revisit may leave its read out, to be added again later. That saves the
// executions in which a thread sits blocked while what it waits for goes by, much
// as in-place revisits do (Kokologiannakis, Marmanis and Vafeiadis, CAV 2023).
//
// The branch must still yield just what it would have with the read in place:
// the executions in which it reads that write, or one that descends from it.
type deferral struct {
	read, write ID
	suspended   int // if a Cut has dropped it, one more than that Cut's mark
}

// Defer stands in for Reread: write has revisited read, which stays out for now.
func (g *Graph) Defer(read, write ID) {
	g.deferrals = append(g.deferrals, deferral{read: read, write: write})
}

// Undefer takes back the latest Defer.
func (g *Graph) Undefer() { g.deferrals = g.deferrals[:len(g.deferrals)-1] }

// Deferred reports whether t's next event is a deferred read.
func (g *Graph) Deferred(t Thread) bool {
	for i := range g.deferrals {
		if g.isNext(&g.deferrals[i], t) {
			return true
		}
	}
	return false
}

func (g *Graph) isNext(d *deferral, t Thread) bool {
	r := &g.events[d.read]
	return d.suspended == 0 && r.Thread == t && int(r.Index) == len(g.threads[t].events)
}

// KeepsDeferrals reports whether t's next event, a read, may see source in this branch.
func (g *Graph) KeepsDeferrals(t Thread, source ID) bool {
	for i := range g.deferrals {
		if d := &g.deferrals[i]; g.isNext(d, t) && !g.Descends(source, d.write) {
			return false
		}
	}
	return true
}

// DeferralsKept reports whether the execution belongs to this branch. Only writes
// that race with each other can make it false.
func (g *Graph) DeferralsKept() bool {
	for _, d := range g.deferrals {
		r := &g.events[d.read]
		if events := g.threads[r.Thread].events; d.suspended == 0 && int(r.Index) < len(events) && !g.Descends(g.events[events[r.Index]].From, d.write) {
			return false
		}
	}
	return true
}

// Descends reports whether revisits would lead a read from the write ancestor on to
// the write w. Each revisit starts from the newest write in its own causal past.
func (g *Graph) Descends(w, ancestor ID) bool {
	writes := g.locations[g.events[w].Loc].writes
	for w != ancestor {
		if !g.Causes(ancestor, w) {
			return false
		}
		i := len(writes) - 1
		for writes[i] == w || !g.Causes(writes[i], w) {
			i--
		}
		w = writes[i]
	}
	return true
}

// deferralsAllow raises stamp until a revisit from there on drops no deferral
// whose read, had it stayed in place, would have stood in the way.
func (g *Graph) deferralsAllow(writer Writer, stamp ID) ID {
	for _, d := range g.deferrals {
		r, w := &g.events[d.read], &g.events[d.write]
		switch {
		case d.suspended != 0 || w.Stamp < stamp:
		case w.Index >= g.past(writer, w.Thread):
			stamp = w.Stamp + 1
		case r.Stamp >= stamp && !g.Descends(g.sourceFor(writer, r), d.write):
			stamp = r.Stamp + 1
		}
	}
	return stamp
}

// sourceFor returns what the deferred read r sees if it is in the writer's past, and
// otherwise the newest write in that past, which holds at least one.
func (g *Graph) sourceFor(writer Writer, r *Event) ID {
	if r.Index < g.past(writer, r.Thread) {
		return g.events[g.threads[r.Thread].events[r.Index]].From
	}
	writes := g.locations[r.Loc].writes
	for i := len(writes) - 1; ; i-- {
		if w := &g.events[writes[i]]; w.Index < g.past(writer, w.Thread) {
			return writes[i]
		}
	}
}

func (g *Graph) suspendDeferrals(stamp ID, mark int) {
	for i := range g.deferrals {
		if d := &g.deferrals[i]; d.suspended == 0 && g.events[d.read].Stamp >= stamp {
			d.suspended = mark + 1
		}
	}
}

func (g *Graph) resumeDeferrals(mark int) {
	for i := range g.deferrals {
		if d := &g.deferrals[i]; d.suspended == mark+1 {
			d.suspended = 0
		}
	}
}
