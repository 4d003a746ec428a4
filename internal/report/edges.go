package report

import (
	"slices"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// relation names a kind of edge. Its value is also a CSS class.
type relation string

const (
	programOrder relation = "po"
	readsFrom    relation = "rf"
	staleRead    relation = "stale"
	synchronises relation = "sw"
	modification relation = "mo"
	races        relation = "race"
)

// edge joins two steps. It comes from trace.None for an initial value.
type edge struct {
	relation relation
	from, to int
}

// edges returns the execution graph among some steps, which must be in order.
func (e execution) edges(steps []int) []edge {
	var edges []edge
	shown := func(step int) bool {
		_, found := slices.BinarySearch(steps, step)
		return found
	}
	latest := map[int]int{}
	var culprits []int
	for _, step := range steps {
		s := &e.Steps[step]
		if previous, ok := latest[s.Thread]; ok {
			edges = append(edges, edge{programOrder, previous, step})
		}
		latest[s.Thread] = step
		for _, other := range e.syncs(step, true) {
			if shown(other) {
				edges = append(edges, edge{synchronises, other, step})
			}
		}
		switch from := e.source(step); {
		case e.isCall(step):
		case s.Stale && (shown(from) || e.readsInitial(step)):
			edges = append(edges, edge{staleRead, from, step})
		case shown(from) && !slices.Contains(s.SyncsWith, from):
			edges = append(edges, edge{readsFrom, from, step})
		}
		if s.Culprit && s.Location != trace.None {
			culprits = append(culprits, step)
		}
	}
	for _, location := range e.Locations {
		previous := trace.None
		for _, write := range location.Writes {
			if !shown(write) {
				continue
			}
			// Program order and reads-from already imply the others.
			if previous != trace.None && e.Steps[previous].Thread != e.Steps[write].Thread && e.source(write) != previous {
				edges = append(edges, edge{modification, previous, write})
			}
			previous = write
		}
	}
	if e.Kind == trace.Race && len(culprits) == 2 {
		edges = append(edges, edge{races, culprits[0], culprits[1]})
	}
	return edges
}
