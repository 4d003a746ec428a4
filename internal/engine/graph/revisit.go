package graph

// This file is the graph's half of TruSt (Kokologiannakis, Marmanis, Gladstein
// and Vafeiadis, POPL 2022): a new write may revisit an earlier read.

// A Writer is a thread that is about to write, and the causal past of that write.
type Writer struct {
	thread Thread
	events int32
	porf   clock
}

// Writer describes t as it is about to make the write op.
func (g *Graph) Writer(t Thread, op *Op) Writer {
	w := Writer{thread: t}
	if last := g.Last(t); last != None {
		w.events, w.porf = g.events[last].Index+1, g.events[last].porf
	}
	if op.After != 0 {
		cause := &g.events[op.After]
		w.porf = g.include(w.porf, cause, cause.porf)
	}
	return w
}

// Revisitable appends to reads those that the writer's write to l may
// revisit: they are outside its causal past, and they and everything that the
// revisit drops were added maximally.
func (g *Graph) Revisitable(writer Writer, l Loc, reads []ID) []ID {
	first := len(reads)
	barrier, oldest := ID(0), ID(len(g.events))
	if n := len(g.barriers); n > 0 {
		barrier = g.barriers[n-1]
	}
	users := g.locations[l].users
	for i := range users {
		user := &users[i]
		if user.Thread == writer.thread {
			continue
		}
		past := g.past(writer, user.Thread)
		for j := len(user.Events) - 1; j >= 0; j-- {
			e := &g.events[user.Events[j]]
			if e.Index < past || e.Stamp < barrier {
				break
			}
			if e.Kind == Read {
				reads = append(reads, user.Events[j])
				oldest = min(oldest, e.Stamp)
			}
		}
	}
	if len(reads) == first {
		return reads
	}

	oldest = g.maximalSince(writer, g.deferralsAllow(writer, oldest))
	kept := reads[:first]
	for _, r := range reads[first:] {
		stamp := g.events[r].Stamp
		if stamp < oldest {
			continue
		}
		// Newest first. The order of users depends on earlier executions, and
		// shards must agree on the order of branches.
		kept = append(kept, r)
		for i := len(kept) - 1; i > first && g.events[kept[i-1]].Stamp < stamp; i-- {
			kept[i], kept[i-1] = kept[i-1], kept[i]
		}
	}
	return kept
}

// past counts the events of t in the writer's causal past.
func (g *Graph) past(writer Writer, t Thread) int32 {
	if t == writer.thread {
		return writer.events
	}
	return g.count(writer.porf, t)
}

// maximalSince raises stamp until every event from it on is maximal, or is in
// the writer's causal past.
func (g *Graph) maximalSince(writer Writer, stamp ID) ID {
	for u := len(g.threads) - 1; u >= 0; u-- {
		if Thread(u) == writer.thread {
			continue
		}
		events := g.threads[u].events
		for i, past := int32(len(events)-1), g.past(writer, Thread(u)); i >= past; i-- {
			e := &g.events[events[i]]
			if e.Stamp < stamp {
				break
			}
			if !g.maximal(e, writer) {
				stamp = e.Stamp + 1
				break
			}
		}
	}
	return stamp
}

// maximal reports whether e made the one choice that the search would make
// again after dropping it: the last write among those added before it and those
// in writer's past.
func (g *Graph) maximal(e *Event, writer Writer) bool {
	w := e
	switch e.Kind {
	case Read:
		if w = &g.events[e.From]; !g.precedes(w, e, writer) {
			return false
		}
	case Write:
		if e.revisited != None && g.Has(e.revisited) {
			return false
		}
	default:
		return e.Kind != Choose || e.Value == 0 || e.Forced
	}
	for _, later := range g.locations[e.Loc].writes[w.position+1:] {
		if g.precedes(&g.events[later], e, writer) {
			return false
		}
	}
	return true
}

func (g *Graph) precedes(w, e *Event, writer Writer) bool {
	return w.Stamp < e.Stamp || w.Index < g.past(writer, w.Thread)
}

// MayDrop reports whether any revisit by the writer could set the update's write aside.
func (g *Graph) MayDrop(writer Writer, update ID) bool {
	w := &g.events[update]
	return w.Index >= g.past(writer, w.Thread) && g.maximal(w, writer) && g.maximal(&g.events[g.threads[w.Thread].events[w.Index-1]], writer)
}

// Drops reports whether a revisit of read by the writer sets id aside.
func (g *Graph) Drops(writer Writer, read, id ID) bool {
	e := &g.events[id]
	return e.Stamp >= g.events[read].Stamp && e.Index >= g.past(writer, e.Thread)
}

// Cut sets aside read and each later event that is outside the writer's causal
// past. It returns a mark for Restore.
func (g *Graph) Cut(writer Writer, read ID) int {
	mark, stamp := len(g.detached), g.events[read].Stamp
	g.suspendDeferrals(stamp, mark)
	for u := len(g.threads) - 1; u >= 0; u-- {
		events := g.threads[u].events
		for i := len(events) - 1; i >= 0; i-- {
			id := events[i]
			if g.events[id].Stamp < stamp || int32(i) < g.past(writer, Thread(u)) {
				break
			}
			g.detach(id)
			g.detached = append(g.detached, id)
		}
	}
	return mark
}

// Restore puts back what Cut set aside. Events added since must have been popped.
func (g *Graph) Restore(mark int) {
	for i := len(g.detached) - 1; i >= mark; i-- {
		g.attach(g.detached[i])
	}
	g.detached = g.detached[:mark]
	g.resumeDeferrals(mark)
}

// Reread adds again a read that Cut set aside, now reading write.
func (g *Graph) Reread(read, write ID) ID {
	old := &g.events[read]
	op, stamp, sealed := old.Op, old.Stamp, old.Sealed
	op.Order = old.success
	id := g.addRead(old.Thread, &op, write, old.Confirms)
	g.events[id].Stamp, g.events[id].Sealed = stamp, sealed
	g.events[write].revisited = id
	return id
}
