package search

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Transcribe returns the script that builds the given events in the given order,
// which must respect causality. The graph has one initial thread.
func Transcribe(g *graph.Graph, order []graph.ID) Script {
	var script Script
	numbers := map[graph.Thread]int{0: 0}
	placed := make([]bool, g.IDs())
	highest := make([]int, g.Locations()) // the last position placed
	barriers := g.Barriers()
	for _, id := range order {
		e := g.Event(id)
		for len(barriers) > 0 && e.Stamp >= barriers[0] {
			script, barriers = append(script, Move{Thread: TimePasses}), barriers[1:]
		}
		placed[id] = true
		move := Move{Thread: numbers[e.Thread]}
		switch e.Kind {
		case graph.Spawn:
			numbers[graph.Thread(e.Value)] = len(numbers)
		case graph.Choose:
			move.Choice = int(e.Value)
		case graph.Read, graph.Write:
			position := int(g.Rank(id) / 2)
			highest[e.Loc] = max(highest[e.Loc], position)
			for _, w := range g.Writes(e.Loc)[position+1 : highest[e.Loc]+1] {
				if placed[w] {
					move.Choice++
				}
			}
		}
		if e.Kind != graph.Wake && !e.Exclusive && !e.Echo { // a replay adds the first two itself
			script = append(script, move)
		}
	}
	return script
}

// ReadableOrder orders the first keep[t] events of each thread t, which must be
// causally closed, for a person to read: with few thread switches, and with
// stale reads only where no interleaving explains them.
func ReadableOrder(g *graph.Graph, keep []int) []graph.ID {
	o := orderer{g: g, keep: keep, done: make([]int, len(keep)), unplaced: make([][]int, g.Locations()), front: make([]int, g.Locations())}
	for l := range o.unplaced {
		o.unplaced[l] = make([]int, 2*len(g.Writes(graph.Loc(l))))
	}
	for t, n := range keep {
		for _, id := range g.Events(graph.Thread(t))[:n] {
			if e := g.Event(id); e.IsAccess() {
				o.unplaced[e.Loc][g.Rank(id)]++
			}
		}
	}
	for _, o.barrier = range append(slices.Clone(g.Barriers()), graph.ID(g.IDs())) {
		for o.extend() {
		}
	}
	return o.order
}

type orderer struct {
	g          *graph.Graph
	keep, done []int
	order      []graph.ID
	barrier    graph.ID
	unplaced   [][]int // by location and rank
	front      []int   // by location, a rank below which all is placed
}

// extend places the longest run of one thread that jumps over nothing, or else
// one step that does.
func (o *orderer) extend() bool {
	best, longest := graph.NoThread, 0
	for _, t := range o.g.Schedule() {
		mark := len(o.order)
		for o.place(t, true) {
		}
		if n := len(o.order) - mark; n > longest {
			best, longest = t, n
		}
		o.unplace(mark)
	}
	if best != graph.NoThread {
		for o.place(best, true) {
		}
		return true
	}
	// Prefer to make a write early, which shows up as a stale read of its location.
	for _, writesOnly := range []bool{true, false} {
		for _, t := range o.g.Schedule() {
			if o.done[t] < o.keep[t] && (!writesOnly || o.overtakesOnlyReads(t)) && o.place(t, false) {
				return true
			}
		}
	}
	return false
}

func (o *orderer) overtakesOnlyReads(t graph.Thread) bool {
	id := o.g.Events(t)[o.done[t]]
	e := o.g.Event(id)
	return e.Kind != graph.Write || o.placed(o.g.Writes(e.Loc)[o.g.Position(id)-1])
}

func (o *orderer) placed(id graph.ID) bool {
	e := o.g.Event(id)
	return e.Thread == graph.NoThread || int(e.Index) < o.done[e.Thread]
}

// place appends t's next step, if its causes are placed and, with inOrder, all
// that it follows in coherence too.
func (o *orderer) place(t graph.Thread, inOrder bool) bool {
	if o.done[t] == o.keep[t] {
		return false
	}
	events := o.g.Events(t)[o.done[t]:o.keep[t]]
	e := o.g.Event(events[0])
	if e.Stamp >= o.barrier || e.From != graph.None && !o.placed(e.From) {
		return false
	}
	step, mark := events[:1], len(o.order)
	if len(events) > 1 && o.g.Event(events[1]).Exclusive {
		step = events[:2]
	}
	for _, id := range step {
		if e.IsAccess() {
			rank := int(o.g.Rank(id))
			if inOrder && o.lowestUnplaced(e.Loc) < rank {
				o.unplace(mark)
				return false
			}
			o.unplaced[e.Loc][rank]--
		}
		o.order = append(o.order, id)
		o.done[t]++
	}
	return true
}

func (o *orderer) lowestUnplaced(l graph.Loc) int {
	for o.unplaced[l][o.front[l]] == 0 {
		o.front[l]++
	}
	return o.front[l]
}

func (o *orderer) unplace(mark int) {
	for _, id := range o.order[mark:] {
		e := o.g.Event(id)
		o.done[e.Thread]--
		if e.IsAccess() {
			rank := int(o.g.Rank(id))
			o.unplaced[e.Loc][rank]++
			o.front[e.Loc] = min(o.front[e.Loc], rank)
		}
	}
	o.order = o.order[:mark]
}
