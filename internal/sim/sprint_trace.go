package sim

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A spotlight picks the steps of a sprint that its trace has: the first, the last, and
// those around the earlier access of a race.
type spotlight struct {
	tracer     *tracer // nil in the run that finds out where those are
	raced, end int
	shown      int // the latest step that was
	gap        int // the note that stands for the latest steps that were not
}

const (
	firstShown = 40
	raceShown  = 20
	lastShown  = 400
)

func (l *spotlight) noteRace(earlier *record) {
	if l != nil && l.tracer == nil {
		l.raced = int(earlier.index)
	}
}

// aim turns the tracer on or off for the step that t is taking.
func (l *spotlight) aim(t *Thread) {
	r, n := t.run, t.steps
	on := l.tracer != nil && (n <= firstShown || n >= l.end-lastShown || max(n-l.raced, l.raced-n) <= raceShown || t.compound != nil)
	if r.tracer != nil {
		r.tracer.noteWritten()
	}
	if r.tracer, gate.Hooks.Naming = nil, on; !on {
		return
	}
	if r.tracer = l.tracer; r.current == t {
		t.stack = callers()
	}
	if skipped := n - l.shown - 1; skipped > 0 {
		l.gap = l.tracer.add(t, nil, trace.Step{Op: "note", Text: fmt.Sprintf("%d steps are left out", skipped)}).order
	}
	l.shown = n
}

// show takes down the step that t has just taken. before is what an access found in its cell.
func (l *spotlight) show(t *Thread, before value, succeeded bool) {
	tr, op, a := l.tracer, &t.op, &t.access
	if op.Kind == graph.Block {
		return
	}
	step := tr.add(t, t.stack, trace.Step{})
	switch {
	case t.compound != nil:
		tr.fold(t.compound, op.IsAccess())
	case op.Kind == graph.Spawn:
		step.Op, step.child = "go", t.run.thread(graph.Thread(t.result.word))
	case op.Kind == graph.Signal && op.Value == ending:
		step.Op = "end"
	case !op.IsAccess() || op.Order == Serial || op.Wait || strings.HasPrefix(step.callee, "sync."): // its compound began in the dark
		step.minor = true
	default:
		e := graph.Event{Op: graph.Op{Kind: op.Kind, Apply: op.Apply, Wait: op.Wait}}
		if op.If != graph.Always {
			if e.If = graph.IfNotEqual; succeeded {
				e.If = graph.IfEqual
			}
		}
		step.Op, step.Order = accessName(&e), op.Order.String()
		at, known := tr.byAddress[place{a.address, 1}]
		if !known {
			at = tr.locate(a.address, 1, graph.NoLoc, tr.show(t, step.callee, before))
			tr.byAddress[place{a.address, 1}] = at
		}
		step.Location, step.expression = at, tr.operand()
		writes := &tr.locations[at].Writes
		if op.Kind == graph.Read {
			step.Read, step.ReadsFrom = tr.show(t, step.callee, before), l.gap
			if n := len(*writes); n > 0 {
				step.ReadsFrom = max(l.gap, (*writes)[n-1])
			}
		}
		if op.Kind == graph.Write || succeeded && op.Apply != graph.NoWrite {
			step.Written = tr.show(t, step.callee, read(a.address, a.shape))
			*writes = append(*writes, step.order)
		}
	}
}

// traceSprint runs a plan to its failure, if it has one, and then again with a tracer.
func (e *exploration) traceSprint(ctx context.Context, p plan) (*Run, search.Stats, error) {
	r, spot := newRun(e), &spotlight{gap: trace.None}
	err := r.runSprint(ctx, p, spot)
	var f *failure
	if errors.As(err, &f) {
		spot.tracer, spot.end = newTracer(), r.sprint.steps
		spot.tracer.wanted = f.untraced
		r.close()
		r = newRun(e)
		r.tracer = spot.tracer
		err = r.runSprint(ctx, p, spot)
		r.tracer = spot.tracer
	}
	var stats search.Stats
	return r, stats, count(&stats, err)
}
