package sim

import "github.com/viewfront/viewfront/internal/sim/graph"

// perform returns once t.op has happened. While an execution is being rebuilt
// its event is usually in the graph already, and no switch is needed.
func (t *Thread) perform() {
	switch {
	case t.aborting:
		t.unwindNow()
	case t.probe != nil:
		t.probe.answer(t)
		return
	case t.run.tracer != nil:
		t.stack = callers()
	}
	if len(t.run.realContexts) > 0 {
		t.checkContexts()
	}
	t.unseen = 0
	if !t.ready() || !t.apply() {
		t.suspend()
	}
}

// ready reports whether t's next event is in the graph, and all its causes have
// happened.
func (t *Thread) ready() bool {
	r := t.run
	events := r.g.Events(t.id)
	if t.steps >= len(events) {
		return false
	}
	e := r.g.Event(events[t.steps])
	if e.Stamp >= r.horizon() {
		return false
	}
	if e.From == graph.None {
		return true
	}
	cause := r.g.Event(e.From)
	if cause.Thread == graph.NoThread {
		return true
	}
	if int(cause.Thread) >= len(r.threads) {
		return false
	}
	u := r.threads[cause.Thread]
	return u != nil && u.number < len(r.live) && r.live[u.number] == u && int(cause.Index) < u.steps
}

// apply feeds t its next step, and reports whether that completes t.op.
func (t *Thread) apply() bool {
	r := t.run
	id := r.g.Events(t.id)[t.steps]
	e := r.g.Event(id)
	if e.Kind == graph.Wake {
		if t.op.Kind != graph.Block && !t.op.Wait {
			t.run.diverged(t)
		}
		t.advance(id, e)
		return t.op.Kind == graph.Block
	}
	if !t.asked(e) || e.IsAccess() && !r.memory.bind(t, e) {
		r.diverged(t)
		return false
	}
	t.advance(id, e)
	t.result.word = e.Value
	if e.IsAccess() {
		r.memory.apply(t, id, e)
	}
	if r.tracer != nil {
		r.tracer.event(t, id)
	}
	if e.IsAccess() && r.OrdinaryGo {
		r.shadow.atomic(t)
	}
	return r.err == nil && (!e.Wait || e.Succeeds(e.Value))
}

func (t *Thread) advance(id graph.ID, e *graph.Event) {
	t.steps++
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
