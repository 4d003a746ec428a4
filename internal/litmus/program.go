package litmus

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

// program is a test as a search.Program. Each worker has its own.
type program struct {
	*tally
	g       *graph.Graph
	threads []thread
}

// tally gathers what one worker's executions show.
type tally struct {
	test     *syntax.Test
	shown    []syntax.Item
	observed []graph.Thread // the threads whose registers matter
	states   tupleCounts
	values   []int32

	findRaces, race bool

	// Two orders of evaluation may make the same execution. Only a test that
	// has several keeps its executions, in seen, to count each once.
	seen  *tupleCounts
	ranks []int32

	_ [cacheLine]byte
}

// Workers write to their tallies at every execution, so those must lie this
// many bytes apart.
const cacheLine = 128

func newTally(c *compiler, shown []syntax.Item, findRaces bool) *tally {
	t := &tally{test: c.test, shown: shown, findRaces: findRaces}
	t.values = make([]int32, len(shown), len(shown)+cacheLine/4)
	if c.orders > 1 {
		t.seen, t.ranks = new(tupleCounts), make([]int32, len(c.sites))
	}
	needed := slices.Clone(shown)
	if c.test.Filter != nil {
		needed = c.test.Filter.AppendItems(needed)
	}
	for thread := range c.test.Threads {
		if t.seen != nil || slices.ContainsFunc(needed, func(item syntax.Item) bool { return item.Thread == thread }) {
			t.observed = append(t.observed, graph.Thread(thread))
		}
	}
	return t
}

func newProgram(routines []routine, t *tally) (*program, error) {
	p := &program{tally: t, threads: make([]thread, len(routines))}
	for i, r := range routines {
		var err error
		if p.threads[i], err = newThread(r); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Start implements search.Program.
func (p *program) Start(g *graph.Graph) {
	p.g = g
	for range p.threads {
		g.AddThread()
	}
	for _, location := range p.test.Locations {
		g.AddLocation(word(location.Initial))
	}
}

// Next implements search.Program.
func (p *program) Next(t graph.Thread, op *graph.Op) error {
	thread := &p.threads[t]
	if err := thread.follow(p.g, p.g.Events(t)); err != nil {
		return err
	}
	thread.next(op)
	return nil
}

// Complete implements search.Program.
func (p *program) Complete() error {
	// The search restores events without asking the program again.
	for _, t := range p.observed {
		if err := p.threads[t].follow(p.g, p.g.Events(t)); err != nil {
			return err
		}
	}
	if p.test.Filter != nil && !p.test.Filter.Holds(p.finalValue) {
		return nil
	}
	if p.findRaces && !p.race {
		p.race = p.g.HasRace()
	}
	if p.seen != nil {
		if before, err := p.seen.add(p.identity()); before > 0 || err != nil {
			return err
		}
	}
	for i, item := range p.shown {
		p.values[i] = p.finalValue(item)
	}
	_, err := p.states.add(p.values)
	return err
}

func (p *program) finalValue(item syntax.Item) int32 {
	if item.Thread != syntax.Memory {
		return p.threads[item.Thread].slots[item.Index]
	}
	writes := p.g.Writes(graph.Loc(item.Index))
	return int32(p.g.Event(writes[len(writes)-1]).Value)
}

// identity gives each access's place in coherence order, which fixes both what
// the reads saw and the order of the writes. An update's read fixes its write.
func (p *program) identity() []int32 {
	clear(p.ranks)
	for t := range p.threads {
		thread := &p.threads[t]
		for i, id := range p.g.Events(graph.Thread(t)) {
			if e := p.g.Event(id); e.IsAccess() && !e.Exclusive {
				p.ranks[thread.code[thread.marks[i].next].site] = p.g.Rank(id)
			}
		}
	}
	return p.ranks
}
