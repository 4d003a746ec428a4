package sim

import (
	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// perform returns once t.op has happened. While an execution is being rebuilt
// its event is usually in the graph already, and no switch is needed.
func (t *Thread) perform() {
	switch {
	case t.run.sprint != nil:
		t.run.sprint.perform(t)
		return
	case t.run.outgrows():
		t.stop(errLong)
	case t.aborting:
		t.unwindNow()
	case t.probe != nil:
		t.probe.answer(t)
		return
	case t.performsSolo():
		t.unseen = 0
		return
	case t.run.tracer != nil:
		t.stack = callers()
	}
	if t.run.reorders() {
		t.reorderAccess()
	}
	if !gate.Linked && len(t.run.realContexts) > 0 {
		t.checkContexts()
	}
	t.allocatedTo = gate.Hooks.Next
	t.unseen, t.op.Yield, t.yields = 0, t.op.Yield || t.yields, false
	if !t.ready() || !t.apply() {
		t.suspend()
	}
}

// catchUp runs t for as long as the graph has its next step.
func (t *Thread) catchUp() {
	for t.run.err == nil && t.ready() {
		if t.apply() {
			t.resume()
		}
	}
}

// ready reports whether t's next event is in the graph, and all its causes have
// happened.
func (t *Thread) ready() bool {
	r := t.run
	if len(r.applied) == r.g.Size() {
		return false
	}
	events := r.g.Events(t.id)
	if t.steps >= len(events) {
		return false
	}
	e := r.g.Event(events[t.steps])
	return e.Stamp < r.horizon() && (e.From == graph.None || r.happened(e.From))
}

// happened reports whether an event has been fed to its thread in this execution.
func (r *Run) happened(id graph.ID) bool {
	e := r.g.Event(id)
	return e.Thread == graph.NoThread || int(e.Thread) < len(r.threads) && r.threads[e.Thread] != nil && int(e.Index) < r.threads[e.Thread].steps
}

// apply feeds t its next step, and reports whether t has code to run after it.
func (t *Thread) apply() bool {
	r := t.run
	id := r.g.Events(t.id)[t.steps]
	e := r.g.Event(id)
	if e.Kind == graph.Wake {
		if t.op.Kind != graph.Block && !t.op.Wait {
			t.run.diverged(t)
		}
		t.advance(id, e)
		t.loop.counts.wakes++
		return t.op.Kind == graph.Block
	}
	if !t.asked(e) || e.IsAccess() && !r.memory.bind(t, e) {
		r.diverged(t)
		return false
	}
	if t.advance(id, e); e.Echo {
		return false
	}
	t.result.word = e.Value
	if e.IsAccess() {
		r.memory.apply(t, id, e)
	}
	if r.tracer != nil {
		r.tracer.event(t, id)
	}
	if e.IsAccess() && r.mixes() {
		t.touchCell()
	}
	if t.op.Kind == graph.Signal && t.op.Value == ending {
		t.op = graph.Op{Kind: graph.Done}
		return false
	}
	return r.err == nil && (!e.Wait || e.Succeeds(e.Value))
}

func (t *Thread) advance(id graph.ID, e *graph.Event) {
	if t.steps++; e.Kind != graph.Read {
		t.private = t.allocatedTo
	}
	t.points, t.hinted = 0, 0
	t.retouched = int32(t.steps)
	t.last, t.serial = id, e.Serial
	t.run.applied = append(t.run.applied, id)
}

// asked reports whether e is the operation that t now asks for, leaving its
// location and pointer operands to memory.bind.
func (t *Thread) asked(e *graph.Event) bool {
	op := &t.op
	if op.Kind != e.Kind || op.Apply != e.Apply || op.If != e.If {
		return false
	}
	switch op.Kind {
	case graph.Read:
		return t.access.isPointer() || op.Expected == e.Expected && op.Operand == e.Operand
	case graph.Write:
		return t.access.isPointer() || op.Value == e.Value
	case graph.Sync, graph.Join:
		return op.Value == e.Value && op.Operand == e.Operand
	}
	return op.Operand == e.Operand && op.Order == e.Order
}
