package search

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// dice makes the choices that the random strategies share. Each sample has its
// own stream, so that it does not depend on which others were run.
type dice struct {
	seed   uint64
	source rand.PCG
	*rand.Rand
	staleOdds, rareOdds float64
}

func (d *dice) begin(n int) {
	d.source.Seed(d.seed, uint64(n))
	d.Rand = rand.New(&d.source)
	d.staleOdds = [...]float64{0.05, 0.3, 0.6}[d.IntN(3)]
	d.rareOdds = [...]float64{0, 0.02, 0.15, 0.5}[d.IntN(4)]
}

func (d *dice) Rarely(n int) int {
	if d.Float64() >= d.rareOdds {
		return 0
	}
	return 1 + d.IntN(n-1)
}

func (d *dice) Staleness(n int) int {
	if d.Float64() >= d.staleOdds {
		return 0
	}
	return 1 + d.IntN(n-1)
}

func (d *dice) Choose(n int) int { return d.IntN(n) }

// Random returns a Strategy that switches threads at random: in some samples at
// every step, in others seldom.
func Random(seed uint64) Strategy { return &random{dice: dice{seed: seed}} }

type random struct {
	dice
	stayOdds float64
	current  graph.Thread
}

func (r *random) Begin(n, _ int) {
	r.begin(n)
	r.stayOdds, r.current = [...]float64{0, 0.5, 0.8, 0.97}[r.IntN(4)], graph.NoThread
}

func (r *random) Thread(ready []graph.Thread) graph.Thread {
	if r.Float64() >= r.stayOdds || !slices.Contains(ready, r.current) {
		r.current = ready[r.IntN(len(ready))]
	}
	return r.current
}

// PCT returns the Strategy of Burckhardt, Kothari, Musuvathi and Nagarakatte
// (ASPLOS 2010): the ready thread of highest priority runs, and at a few random
// steps the running thread drops to the lowest.
func PCT(seed uint64) Strategy { return &pct{dice: dice{seed: seed}} }

const (
	pctMostChanges = 4
	// pctTimeSlice demotes a thread that may be spinning without a hint.
	pctTimeSlice = 500
)

type pct struct {
	dice
	priorities map[graph.Thread]float64
	changes    []int
	step       int
	lowest     float64
}

func (p *pct) Begin(n, steps int) {
	p.begin(n)
	p.priorities, p.changes, p.step, p.lowest = map[graph.Thread]float64{}, p.changes[:0], 0, 0
	for range 1 + p.IntN(pctMostChanges) {
		p.changes = append(p.changes, 1+p.IntN(max(steps, 16)))
	}
}

func (p *pct) Thread(ready []graph.Thread) graph.Thread {
	best := ready[0]
	for _, t := range ready {
		if _, ok := p.priorities[t]; !ok {
			p.priorities[t] = p.Float64()
		}
		if p.priorities[t] > p.priorities[best] {
			best = t
		}
	}
	if p.step++; slices.Contains(p.changes, p.step) || p.step%pctTimeSlice == 0 {
		p.lowest--
		p.priorities[best] = p.lowest
	}
	return best
}

// Bytes returns a Strategy that takes a byte of data for each choice, so that a
// fuzzer steers it. When data runs out, the rest is random, seeded by data.
func Bytes(data []byte) Strategy {
	hash := fnv.New64a()
	hash.Write(data)
	return &steered{data: data, rest: Random(hash.Sum64())}
}

type steered struct {
	data, left []byte
	rest       Strategy
}

func (s *steered) Begin(n, steps int) {
	s.left = s.data
	s.rest.Begin(n, steps)
}

func (s *steered) take(n int) int {
	b := s.left[0]
	s.left = s.left[1:]
	return int(b) % n
}

func (s *steered) Thread(ready []graph.Thread) graph.Thread {
	if len(ready) == 1 || len(s.left) == 0 {
		return s.rest.Thread(ready)
	}
	return ready[s.take(len(ready))]
}

func (s *steered) Staleness(n int) int {
	if len(s.left) == 0 {
		return s.rest.Staleness(n)
	}
	return s.take(n)
}

func (s *steered) Choose(n int) int {
	if len(s.left) == 0 {
		return s.rest.Choose(n)
	}
	return s.take(n)
}

func (s *steered) Rarely(n int) int { return s.Choose(n) }
