package search

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// timeSlice is how many steps may pass before priorities change in any case,
// since the thread on top may be spinning without a hint.
const timeSlice = 500

// ranking runs the ready thread of highest priority.
type ranking struct {
	dice
	priorities []float64 // by thread; zero until drawn
	steps      int       // at which more than one thread was ready
}

func (r *ranking) begin(n int) {
	r.dice.begin(n)
	r.priorities, r.steps = r.priorities[:0], 0
}

func (r *ranking) highest(ready []graph.Thread) graph.Thread {
	best := ready[0]
	for _, t := range ready {
		for int(t) >= len(r.priorities) {
			r.priorities = append(r.priorities, 0)
		}
		if r.priorities[t] == 0 {
			r.priorities[t] = r.Float64()
		}
		if r.priorities[t] > r.priorities[best] {
			best = t
		}
	}
	if len(ready) > 1 {
		r.steps++
	}
	return best
}

// PCT returns the Strategy of Burckhardt, Kothari, Musuvathi and Nagarakatte
// (ASPLOS 2010): the ready thread of highest priority runs, and at a few random
// steps the running thread drops to the lowest.
func PCT(seed uint64) Strategy { return &pct{ranking: ranking{dice: dice{seed: seed}}} }

const pctMostChanges = 4

type pct struct {
	ranking
	changes []int
	longest int // the most steps of any sample so far
	lowest  float64
}

func (p *pct) Begin(n int) {
	p.longest = max(p.longest, p.steps)
	p.begin(n)
	p.changes, p.lowest = p.changes[:0], 0
	for range 1 + p.IntN(pctMostChanges) {
		p.changes = append(p.changes, 1+p.IntN(max(p.longest, 16)))
	}
}

func (p *pct) Thread(ready []graph.Thread) graph.Thread {
	best := p.highest(ready)
	if len(ready) > 1 && (slices.Contains(p.changes, p.steps) || p.steps%timeSlice == 0) {
		p.demote(best)
	}
	return best
}

func (p *pct) Yields(t graph.Thread) bool {
	if !p.givesWay() {
		return false
	}
	p.demote(t)
	return true
}

func (p *pct) demote(t graph.Thread) {
	p.lowest--
	p.priorities[t] = p.lowest
}

// POS returns partial-order sampling (Yuan, Yang and Gu, CAV 2018). Each access
// has a random priority, which is drawn again when a conflicting access is made.
// So an access can wait out any number of steps that have nothing to do with it.
func POS(seed uint64) Strategy { return &pos{ranking: ranking{dice: dice{seed: seed}}} }

type pos struct {
	ranking
	ready []graph.Thread
	// In a coarse sample, a thread keeps its priority while it uses only what no
	// other has. Otherwise a wait of n such steps has one chance in n.
	coarse bool
}

func (p *pos) Begin(n int) {
	p.begin(n)
	p.coarse = p.IntN(2) == 0
}

func (p *pos) Thread(ready []graph.Thread) graph.Thread {
	// Ever more seldom, so that an access can still wait out a long loop.
	if slice := p.steps / timeSlice; p.steps%timeSlice == 0 && slice&(slice-1) == 0 && p.IntN(2) == 0 {
		clear(p.priorities)
	}
	p.ready = ready
	return p.highest(ready)
}

func (p *pos) Yields(t graph.Thread) bool {
	if !p.givesWay() {
		return false
	}
	clear(p.priorities)
	p.priorities[t] = p.Float64() / float64(2*len(p.ready))
	return true
}

func (p *pos) Accessed(t graph.Thread, shared bool, conflicts func(graph.Thread) bool) {
	for _, u := range p.ready {
		if u != t && conflicts(u) {
			p.priorities[u], shared = 0, true
		}
	}
	if shared || !p.coarse {
		p.priorities[t] = 0
	}
}
