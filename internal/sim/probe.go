package sim

import (
	"errors"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/source"
)

const (
	// longProbe is for how many rounds each kind of round is followed, once, to
	// see whether its loop gives up. After that, one round is enough.
	longProbe = 2048
	// mostHiddenRepeats is how long a loop's hidden state may take to settle
	// before it is taken for a count.
	mostHiddenRepeats = 3
)

// A probe runs a loop that is about to block for more rounds, outside the graph,
// feeding it what its last round read. A loop that then does anything new keeps
// state that its source does not show, such as a count inside a callee.
type probe struct {
	hint          *hint
	round         []graph.ID
	next          int
	rounds, limit int
}

type probeKey struct {
	hint   *hint
	events int
	thread graph.Thread // for a loop that calls out: each caller may bring its own limit
}

// A hiddenState says that a probed loop did something new, after so many rounds.
type hiddenState struct {
	hint   *hint
	rounds int
}

func (h *hiddenState) Error() string {
	return "the spin loop" + at(userSource(h.hint.site[:])) + " keeps state out of sight, which a divided search cannot follow: " +
		"keep it in the loop's own variables, or use one worker and no shards"
}

func (p *probe) surprise() error { return &hiddenState{p.hint, p.rounds} }

// learn reports whether err shows a loop to keep hidden state, so that the search
// must start again. The parts of a divided search could not agree on that.
func (e *exploration) learn(err error) bool {
	var hidden *hiddenState
	if !errors.As(err, &hidden) || e.Claim != nil {
		return false
	}
	if e.repeats[hidden.hint]++; hidden.rounds > 0 || e.repeats[hidden.hint] > mostHiddenRepeats {
		e.repeats[hidden.hint] = source.Counts
	}
	clear(e.probed)
	return true
}

// startProbe begins a probe if t is blocking here for the first time.
func (t *Thread) startProbe(l *Loop, h *hint) bool {
	r := t.run
	if r.tracer != nil {
		r.tracer.spun = true
		return false
	}
	events := r.g.Events(t.id)
	if t.steps < len(events) || t.steps > 0 && r.g.Event(t.last).Next == graph.Block {
		return false
	}
	t.ownProbe = probe{hint: h, round: events[l.start:t.steps], limit: 1}
	key := probeKey{hint: h, events: t.steps - l.start}
	if h.calls {
		key.thread = t.id
	}
	if !r.probed[key] {
		r.probed[key], t.ownProbe.limit = true, longProbe
	}
	t.probe, l.probed = &t.ownProbe, true
	return true
}

// probing handles a hint that falls within a probe, and reports whether it did.
func (t *Thread) probing(l *Loop) bool {
	p := t.probe
	if p == nil || t.aborting {
		return false
	}
	if !l.probed || p.next < len(p.round) {
		t.watched()
		return true
	}
	if l.effects != t.effects {
		t.stop(nil)
	}
	if p.next, p.rounds = 0, p.rounds+1; p.rounds < p.limit {
		return true
	}
	// After so many rounds a variable may have changed unseen: start a new run.
	t.probe, t.run.spoiled = nil, t.run.spoiled || p.limit == longProbe
	t.BlockSpinning(Point{t.id, l.start})
	l.previous, l.start, l.hint, l.probed = l.start, t.steps, p.hint, false
	l.assigned, l.lastAssigned = t.assigned, t.assigned-l.assigned
	return true
}

// answer gives t.op the result that it had in the round being repeated.
func (p *probe) answer(t *Thread) {
	g, memory := t.run.g, &t.run.memory
	if p.next == len(p.round) {
		t.stop(nil)
	}
	e := g.Event(p.round[p.next])
	if !t.asked(e) || e.IsAccess() && !memory.repeats(&t.access, e) {
		t.stop(nil)
	}
	p.next++
	t.result.word = e.Value
	if e.Kind == graph.Read {
		if t.access.isPointer() {
			t.result.pointer = memory.pointers[e.From]
		}
		if e.Updates(e.Value) {
			p.next++
		}
	}
}

// repeats reports whether a is on e's location, and expects the same pointer. The
// pointer that it would write may well be made anew in each round.
func (m *memory) repeats(a *access, e *graph.Event) bool {
	return m.find(a.address) == e.Loc && (!a.isPointer() || e.Kind != graph.Read || m.number(a.expected) == e.Expected)
}
