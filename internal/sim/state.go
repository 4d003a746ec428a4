package sim

import (
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/frames"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// How a thread's frames are read at a loop point, and when that can be saved.

// idleCalls are the functions that only pass the time.
var idleCalls = []string{
	"runtime.Gosched", "time.Sleep", module + "vmem.Pause", module + "vmem.(*Backoff).Spin", module + "vmem.(*Backoff).Yield",
}

func isIdle(function string) bool { return slices.Contains(idleCalls, function) }

// isSimulator keeps this package's frames out of a thread's state. They hold nothing that
// the operands do not, apart from bytes that were never written and so differ by chance.
func isSimulator(function string) bool {
	if rest, ok := strings.CutPrefix(function, ownPackage); ok {
		return rest[0] == '.' || strings.HasPrefix(rest, "/builtin.") && !strings.Contains(rest, "startThread")
	}
	return strings.HasPrefix(function, "runtime.sim") && !strings.HasPrefix(function, "runtime.simCoro") || strings.HasPrefix(function, "runtime.Sim")
}

// looksAway reports whether to pass a loop point by. Looking is dear, so a thread that has
// long been at work, with no hint and no timer, is looked at only now and then.
func (l *loops) looksAway() bool {
	if pauses := l.counts.hints + l.counts.timers + l.counts.wakes; pauses != l.pauses {
		l.pauses, l.working = pauses, 0
	}
	l.working++
	return l.working > longWork && l.working%longWork >= glance
}

// onlyRetraces reports whether the graph has all of t's life, and t never waited in it.
// Its rounds then decide nothing, unless they bear on timers.
func (t *Thread) onlyRetraces() bool {
	if l, g := &t.loop, t.run.g; !l.surveyed {
		l.surveyed = true
		events := g.Events(t.id)
		l.retraces = !t.run.usesTime && len(g.Barriers()) == 0 && len(events) > 0 && g.Event(g.Last(t.id)).Next == graph.Done &&
			!slices.ContainsFunc(events, func(id graph.ID) bool { return g.Event(id).Kind == graph.Wake })
	}
	return t.loop.retraces
}

// A memo is the states of a thread's frames at its first loop points after an event.
// With the arena they are the same each time that the event is fed again.
type memo struct {
	serial uint64
	known  int
	states [2]frames.State
}

//go:noinline
func (t *Thread) framesState() frames.State {
	nth := t.points
	if t.points++; !gate.Linked || t.run.Keep || nth >= len(memo{}.states) || t.run.samples() {
		return t.run.frames.State(0, t.base)
	}
	for len(t.memos) <= t.steps {
		t.memos = append(t.memos, memo{})
	}
	m := &t.memos[t.steps]
	if m.serial != t.serial {
		m.serial, m.known = t.serial, 0
	}
	// Bytes that were never written differ from one execution to the next, so a remembered
	// state that covers some would never equal a new one.
	if nth >= m.known || m.states[nth].Unsure {
		m.states[nth], m.known = t.run.frames.State(0, t.base), max(m.known, nth+1)
	}
	return m.states[nth]
}
