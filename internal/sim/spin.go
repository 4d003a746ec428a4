package sim

import (
	"go/ast"
	"runtime"
	"slices"
	"sync"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/goroutine"
	"github.com/viewfront/viewfront/internal/sim/source"
)

// A round of a spin loop that changes nothing can be left out of an execution,
// so a thread that has run one blocks: the executions in which it reads something
// else are explored anyway. The simulator sees for itself that a round changed no
// cell. That it changed no variable either is read from the loop's source, and
// then tried out by a probe.

// Loop follows one spin loop from hint to hint. The zero value is ready.
type Loop struct {
	thread *Thread
	run    uint64
	hint   *hint // the latest; nil at the top of the loop

	previous, start int // where the last round and this one began
	effects         int
	repeats         int
	probed          bool // by the thread's probe

	assigned, lastAssigned uint64 // the thread's sum when this round began, and what the last one added
}

// A site is the innermost part of the stack at a hint.
type site [10]uintptr

// A returnChain is enough return addresses to tell sites apart.
type returnChain [len(site{}) + 2]uintptr

// A hint is what is known of a site.
type hint struct {
	site    site
	repeats int
	loop    ast.Node
	marked  bool
	calls   bool // into code that may keep state
}

var hints struct {
	sync.RWMutex
	bySite map[site]*hint
}

// BeginLoop marks the top of a loop, so that its first round can block too.
func (t *Thread) BeginLoop(l *Loop) {
	if t.probe != nil && l.probed {
		t.stop(nil)
	}
	*l = Loop{thread: t, run: t.run.number, previous: t.steps, start: t.steps, effects: t.effects, assigned: t.sumAssigned()}
}

// Spin ends a round of a loop.
func (t *Thread) Spin(l *Loop) {
	if !t.probing(l) {
		t.spin(l, t.run.hintHere(analyse))
	}
}

// SpinKnown is Spin for a caller that has analysed the loop itself. The thread
// blocks once a round has been repeated exactly so many times.
func (t *Thread) SpinKnown(l *Loop, repeats int) {
	if !t.probing(l) {
		t.spin(l, t.run.hintHere(func(s site) *hint { return &hint{site: s, repeats: repeats, marked: true} }))
	}
}

// Quiet runs f without counting its writes as progress. It is for steps that a
// round takes back, such as locking and then unlocking.
func (t *Thread) Quiet(f func()) {
	t.quiet++
	defer func() { t.quiet-- }()
	f()
}

// Effects counts t's steps that make a spin round count as progress.
func (t *Thread) Effects() int { return t.effects }

// BlockSpinning is Block for a spin loop: if it never ends, that is a livelock.
func (t *Thread) BlockSpinning(since Point) {
	t.spinning = true
	t.Block(since, "")
	t.spinning = false
}

func (t *Thread) spin(l *Loop, h *hint) {
	if t.aborting {
		t.unwindNow()
	}
	whole := l.hint == h || l.hint == nil && h.marked || l.hint != nil && h.loop != nil && l.hint.loop == h.loop
	fruitless := whole && l.thread == t && l.run == t.run.number && l.effects == t.effects
	assigned := t.sumAssigned() - l.assigned
	if fruitless && assigned == l.lastAssigned && (l.previous < l.start && t.repeatsRound(l) || l.hint != nil && l.previous == t.steps) {
		l.repeats++
	} else {
		l.repeats = 0
	}
	// A fruitless round can still move a variable, or the thread's view, which OnState may look at.
	moved := (assigned != 0 || len(t.run.onState) > 0) && l.repeats == 0
	if fruitless && l.repeats-t.run.repeats[h] >= h.repeats && !moved {
		if t.startProbe(l, h) {
			return
		}
		t.BlockSpinning(Point{t.id, l.start})
	} else if t.steps == l.start {
		t.watched() // a round without events must still meet a limit
	}
	if !fruitless {
		l.start = t.steps // an unknown round is no round to repeat
	}
	*l = Loop{t, t.run.number, h, l.start, t.steps, t.effects, l.repeats, false, t.assigned, assigned}
}

// repeatsRound reports whether the round just ended read what the one before did.
func (t *Thread) repeatsRound(l *Loop) bool {
	g := t.run.g
	events := g.Events(t.id)
	return slices.EqualFunc(events[l.previous:l.start], events[l.start:t.steps], func(a, b graph.ID) bool {
		return g.Event(a).Op == g.Event(b).Op && (len(t.run.onState) == 0 || origin(g, a) == origin(g, b))
	})
}

// origin returns the write that a read saw, looking through the updates that put
// back the value they read: spinning threads make those without end.
func origin(g *graph.Graph, read graph.ID) graph.ID {
	e := g.Event(read)
	if e.Kind != graph.Read {
		return graph.None
	}
	writes, i := g.Writes(e.Loc), g.Position(e.From)
	for g.Event(writes[i]).Exclusive && g.Event(writes[i-1]).Value == e.Value {
		i--
	}
	return writes[i]
}

// hintHere returns the hint that its caller's callers make. runtime.Callers would
// take longer than the rest of an execution, so it is asked once for each chain
// of return addresses.
func (e *exploration) hintHere(learn func(site) *hint) *hint {
	var chain returnChain
	goroutine.ReturnAddresses(chain[:])
	h := e.hints[chain]
	if h == nil {
		var s site
		runtime.Callers(2, s[:])
		h = hintAt(s, learn)
		e.hints[chain] = h
	}
	return h
}

func hintAt(s site, learn func(site) *hint) *hint {
	hints.RLock()
	h := hints.bySite[s]
	hints.RUnlock()
	if h != nil {
		return h
	}
	hints.Lock()
	defer hints.Unlock()
	if hints.bySite == nil {
		hints.bySite = map[site]*hint{}
	}
	if hints.bySite[s] == nil {
		hints.bySite[s] = learn(s)
	}
	return hints.bySite[s]
}

// unknownRepeats is asked of a loop whose source cannot be read.
const unknownRepeats = 2

// analyse walks out from a hint to the loop that it is in.
func analyse(s site) *hint {
	h := &hint{site: s}
	sources, direct := frames(s[:]), true
	for i := 1; i < len(sources); i++ {
		if isHidden(sources[i]) || sources[i].File == "" {
			continue
		}
		found, ok := source.Analyse(sources[i].File, sources[i].Line, sources[i-1].Function)
		if !ok {
			break
		}
		h.repeats = max(h.repeats, found.Repeats)
		if found.Calls && !isStructure(sources[i]) {
			h.repeats, h.calls = max(h.repeats, 1), true
		}
		if found.InLoop {
			if direct {
				h.loop, h.marked = found.Loop, found.Marked
			}
			return h
		}
		direct, h.repeats = false, max(h.repeats, 1)
	}
	h.repeats = max(h.repeats, unknownRepeats)
	return h
}
