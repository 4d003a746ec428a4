package model

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// ocaml checks the axioms of "Bounding Data Races in Space and Time". Its
// happens-before also follows modification order between atomic writes, which
// changes as writes are inserted, so the clocks are computed afresh.
type ocaml struct {
	g      *graph.Graph
	states []visit
	clocks []int32
}

// plainFloor ignores what was read: reading a plain cell does not move a view.
func (o *ocaml) plainFloor(t graph.Thread, l graph.Loc) int {
	g := o.g
	writes, last, settled := g.Writes(l), g.Last(t), g.Settled(l)
	for i := len(writes) - 1; i > settled && last != graph.None; i-- {
		if writes[i] == last || g.HappensBefore(writes[i], last) {
			return i
		}
	}
	return settled
}

func (o *ocaml) consistent() bool {
	g := o.g
	o.states = zeroed(o.states, g.IDs())
	o.clocks = zeroed(o.clocks, g.IDs()*g.Threads())
	for t := range graph.Thread(g.Threads()) {
		for _, id := range g.Events(t) {
			if !o.visit(id) {
				return false
			}
		}
	}
	return true
}

func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

func (o *ocaml) clock(id graph.ID) []int32 {
	n := o.g.Threads()
	return o.clocks[int(id)*n:][:n]
}

// visit computes id's clock. It fails on a causality cycle, or if id misses a
// write that happens before it.
func (o *ocaml) visit(id graph.ID) bool {
	g := o.g
	e := g.Event(id)
	if e.Thread == graph.NoThread || o.states[id] != unvisited {
		return o.states[id] != visiting
	}
	o.states[id] = visiting
	plain := e.IsAccess() && e.Order == graph.Plain
	ok := (e.Index == 0 || o.after(id, g.Events(e.Thread)[e.Index-1], true)) &&
		(e.From == graph.None || o.after(id, e.From, !plain)) &&
		(e.Kind != graph.Write || plain || o.afterOverwritten(id))
	if !ok {
		return false
	}
	clock := o.clock(id)
	clock[e.Thread] = e.Index + 1
	o.states[id] = visited
	return !plain || !slices.ContainsFunc(g.Writes(e.Loc)[g.Rank(id)/2+1:], func(w graph.ID) bool {
		return g.Event(w).Index < clock[g.Event(w).Thread]
	})
}

// afterOverwritten puts an atomic write after the previous one and its readers.
func (o *ocaml) afterOverwritten(id graph.ID) bool {
	g := o.g
	l := g.Event(id).Loc
	previous := g.Writes(l)[g.Position(id)-1]
	for _, user := range g.Users(l) {
		for _, r := range user.Events {
			if g.Event(r).From == previous && !o.after(id, r, false) {
				return false
			}
		}
	}
	return o.after(id, previous, true)
}

func (o *ocaml) after(id, earlier graph.ID, synchronises bool) bool {
	if !o.visit(earlier) {
		return false
	}
	if synchronises {
		clock := o.clock(id)
		for t, count := range o.clock(earlier) {
			clock[t] = max(clock[t], count)
		}
	}
	return true
}
