package model

import (
	"math"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

const unreached = math.MaxInt32

// reach follows program order, reads-from, modification order and reads-before
// forwards from one access. Getting back to it breaks sequential consistency;
// with store buffers, fewer edges count, and it breaks TSO.
//
// The work is bounded by what came after the write that the access missed, not
// by the length of the execution.
type reach struct {
	g        *graph.Graph
	buffered bool

	// By thread, the index from which all events are reached, and the one from
	// which only writes and the events that drain the store buffer are.
	all, stores []int32
	work        []stretch
	ranks       []rankMark // by location, the lowest rank already followed
	round       uint64
	target      graph.ID
	found       bool
	follow      func(graph.ID)
}

type stretch struct {
	thread     graph.Thread
	from, to   int32
	storesOnly bool
}

type rankMark struct {
	round uint64
	rank  int32
}

func newReach(g *graph.Graph, buffered bool) reach { return reach{g: g, buffered: buffered} }

// closesCycle reports whether id reaches itself. With whole, it goes on until
// r.all holds everything that id reaches.
func (r *reach) closesCycle(id graph.ID, whole bool) bool {
	r.reset(id)
	r.followCoherence(id)
	for len(r.work) > 0 && (whole || !r.found) {
		s := r.work[len(r.work)-1]
		r.work = r.work[:len(r.work)-1]
		r.scan(s)
	}
	return r.found
}

func (r *reach) reset(target graph.ID) {
	r.all, r.stores, r.work = r.all[:0], r.stores[:0], r.work[:0]
	for range r.g.Threads() {
		r.all, r.stores = append(r.all, unreached), append(r.stores, unreached)
	}
	for len(r.ranks) < r.g.Locations() {
		r.ranks = append(r.ranks, rankMark{})
	}
	if r.follow == nil {
		r.follow = func(id graph.ID) { r.enter(id, false) }
	}
	r.round++
	r.target, r.found = target, false
}

func (r *reach) scan(s stretch) {
	for _, id := range r.g.Events(s.thread)[s.from:s.to] {
		e := r.g.Event(id)
		if s.storesOnly {
			if Drains(e) {
				r.enter(id, false)
				return
			}
			if e.Kind != graph.Write {
				continue
			}
		}
		r.found = r.found || id == r.target
		if e.IsAccess() {
			r.followCoherence(id)
		} else {
			r.g.Followers(id, r.follow)
		}
	}
}

// enter reaches id and what follows it in program order.
func (r *reach) enter(id graph.ID, storesOnly bool) {
	e := r.g.Event(id)
	frontier := &r.all[e.Thread]
	end := min(*frontier, int32(len(r.g.Events(e.Thread))))
	if storesOnly {
		frontier = &r.stores[e.Thread]
		end = min(end, *frontier)
	}
	if e.Index < end {
		*frontier = e.Index
		r.work = append(r.work, stretch{e.Thread, e.Index, end, storesOnly})
	}
}

// followCoherence reaches the accesses that id precedes on its location.
func (r *reach) followCoherence(id graph.ID) {
	g := r.g
	l, rank := g.Event(id).Loc, g.Rank(id)
	mark := &r.ranks[l]
	if mark.round == r.round && mark.rank <= rank {
		return
	}
	*mark = rankMark{r.round, rank}
	for _, user := range g.Users(l) {
		first := len(user.Events)
		for first > 0 && g.Rank(user.Events[first-1]) > rank {
			first--
		}
		for _, later := range user.Events[first:] {
			e := g.Event(later)
			if !r.buffered || e.Kind == graph.Read && g.Event(e.From).Thread != e.Thread {
				r.enter(later, false)
				break
			}
			if e.Kind == graph.Write { // a read of it may come straight from the buffer
				r.enter(later, true)
			}
		}
	}
}

// Drains reports whether e empties its thread's store buffer on x86.
func Drains(e *graph.Event) bool {
	switch e.Kind {
	case graph.Read:
		return e.Apply != graph.NoWrite || e.Order == graph.Serial
	case graph.Write, graph.Fence:
		return e.Exclusive || e.Order.Total()
	}
	return e.Kind != graph.Choose && e.Kind != graph.Wake
}
