package search

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// heedless is part of a Strategy that takes no notice of what threads do.
type heedless struct{}

func (heedless) Yields(graph.Thread) bool                             { return false }
func (heedless) Accessed(graph.Thread, bool, func(graph.Thread) bool) {}

// dice makes the choices that the random strategies share. Each sample has its
// own stream, so that it does not depend on which others were run.
type dice struct {
	heedless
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
	if n < 2 || d.Float64() >= d.rareOdds {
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

// givesWay is mostly true: a thread that yields may still be the next to run.
func (d *dice) givesWay() bool { return d.IntN(8) != 0 }

// Mixed returns a Strategy whose samples take turns between POS, PCT and Random.
// Each finds faults that the others seldom do.
func Mixed(seed uint64) Strategy {
	return &mixed{all: []Strategy{POS(seed), PCT(seed), Random(seed)}, first: int(seed % 3)}
}

type mixed struct {
	Strategy
	all   []Strategy
	first int // differs by seed, so that searches of one sample are mixed too
}

func (m *mixed) Begin(n int) {
	m.Strategy = m.all[(m.first+n%len(m.all))%len(m.all)]
	m.Strategy.Begin(n)
}

// Random returns a Strategy that switches threads at random: in some samples at
// every step, in others seldom.
func Random(seed uint64) Strategy { return &random{dice: dice{seed: seed}} }

type random struct {
	dice
	stayOdds float64
	current  graph.Thread
}

func (r *random) Begin(n int) {
	r.begin(n)
	r.stayOdds, r.current = [...]float64{0, 0.5, 0.8, 0.97}[r.IntN(4)], graph.NoThread
}

func (r *random) Thread(ready []graph.Thread) graph.Thread {
	if r.Float64() >= r.stayOdds || !slices.Contains(ready, r.current) {
		r.current = ready[r.IntN(len(ready))]
	}
	return r.current
}

func (r *random) Yields(graph.Thread) bool {
	r.current = graph.NoThread
	return r.givesWay()
}

// Bytes returns a Strategy that takes a byte of data for each choice, so that a
// fuzzer steers it. When data runs out, the rest is random, seeded by data.
func Bytes(data []byte) Strategy {
	hash := fnv.New64a()
	hash.Write(data)
	return &steered{data: data, rest: Random(hash.Sum64())}
}

type steered struct {
	heedless
	data, left []byte
	rest       Strategy
}

func (s *steered) Begin(n int) {
	s.left = s.data
	s.rest.Begin(n)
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
