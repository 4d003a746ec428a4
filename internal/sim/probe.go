package sim

import (
	"github.com/viewfront/viewfront/internal/sim/graph"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// probeRounds is how far a loop is followed to see whether it gives up.
const probeRounds = 2048

// A probe runs a loop that is about to block for many more rounds, outside the
// graph, feeding it what its last round read. A loop that then does anything new
// keeps state that its source does not show, such as a count inside a callee.
type probe struct {
	hint   *hint
	round  []graph.ID
	next   int
	rounds int
}

type probeKey struct {
	hint   *hint
	events int
}

// A hiddenCount says that a probed loop did something new.
type hiddenCount struct {
	site   site
	source trace.Source
}

func (h *hiddenCount) Error() string {
	return "the spin loop" + at(h.source) + " counts its rounds out of sight, which a divided search cannot follow: " +
		"count in the loop's own variables, or use one worker and no shards"
}

func (p *probe) surprise() error { return &hiddenCount{p.hint.site, userSource(p.hint.site[:])} }

// startProbe reports whether this kind of round has yet to be probed, and now is.
func (t *Thread) startProbe(l *Loop, h *hint) bool {
	key := probeKey{h, t.steps - l.start}
	if t.run.tracer != nil {
		t.run.tracer.spun = true
	}
	if t.run.tracer != nil || t.run.probed[key] {
		return false
	}
	t.run.probed[key] = true
	l.probed = true
	t.probe = &probe{hint: h, round: t.run.g.Events(t.id)[l.start:t.steps]}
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
	if p.next, p.rounds = 0, p.rounds+1; p.rounds < probeRounds {
		return true
	}
	// Variables may have changed after all, so this run is not used again.
	t.probe, t.run.spoiled = nil, true
	t.BlockSpinning(Point{t.id, l.start})
	l.previous, l.start, l.hint, l.probed = l.start, t.steps, p.hint, false
	return true
}

// answer gives t.op the result that it had in the round being repeated.
func (p *probe) answer(t *Thread) {
	g, memory := t.run.g, &t.run.memory
	if p.next == len(p.round) {
		t.stop(nil)
	}
	e := g.Event(p.round[p.next])
	if !t.asked(e) || e.IsAccess() && memory.find(t.access.address) != e.Loc {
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
