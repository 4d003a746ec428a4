package sim

import (
	"context"
	"errors"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// explain returns the trace of a failure, or nil if it cannot be had again.
// Source lines are dear, so a search gathers none: the execution is run once
// more, cut down to what the failure needs and put in an order that reads well.
func (e *exploration) explain(ctx context.Context, r *Run, f *failure) *trace.Failure {
	if r.tracer != nil {
		return r.tracer.build(r, f, e.Token)
	}
	if s := r.sprint; s != nil {
		r.close()
		return e.reproduce(context.WithoutCancel(ctx), s.script(), f.Kind)
	}
	g := r.g
	all, needed := make([]int, g.Threads()), make([]int, g.Threads())
	for _, t := range r.live {
		all[t.id] = t.steps
		for _, culprit := range f.threads {
			if culprit.steps > 0 {
				needed[t.id] = max(needed[t.id], g.Caused(culprit.last, t.id))
			}
		}
	}
	var orders [][]graph.ID
	if len(f.threads) > 0 && len(g.Barriers()) == 0 {
		orders = append(orders, search.ReadableOrder(g, needed))
	}
	// Threads that share ordinary variables may need more, or the very same order.
	orders = append(orders, search.ReadableOrder(g, all), r.applied)
	r.close()
	for _, order := range orders {
		if found := e.reproduce(context.WithoutCancel(ctx), search.Transcribe(g, order), f.Kind); found != nil {
			return found
		}
	}
	return nil
}

func (e *exploration) reproduce(ctx context.Context, script search.Script, kind trace.Kind) *trace.Failure {
	r, _, err := e.trace(ctx, script)
	defer r.close()
	var f *failure
	if !errors.As(err, &f) || f.Kind != kind {
		return nil
	}
	return r.tracer.build(r, f, search.Token(e.Model, script))
}

// trace replays a script with a tracer. A trace cannot keep every ordinary access, so a
// race may take a second run, which knows the one to keep.
func (e *exploration) trace(ctx context.Context, script search.Script) (*Run, search.Stats, error) {
	if p, ok := planOf(script); ok {
		return e.traceSprint(ctx, p)
	}
	var wanted accessID
	for {
		r := newRun(e)
		r.tracer = newTracer()
		r.tracer.wanted = wanted
		stats, err := r.replay(ctx, script)
		var f *failure
		if errors.As(err, &f) && f.untraced != (accessID{}) && wanted == (accessID{}) {
			wanted = f.untraced
		} else if !errors.As(err, new(*relearn)) {
			return r, stats, err
		}
		r.close()
	}
}

func (r *Run) replay(ctx context.Context, script search.Script) (search.Stats, error) {
	// The limit leaves room for the whole script, a move of which is up to three events.
	c := search.Config{Model: r.Model, MaxSteps: 3*len(script) + r.config().MaxSteps}
	return search.Replay(ctx, program{r}, c, script)
}

func (e *exploration) replayToken(ctx context.Context) Result {
	m, script, err := search.ParseToken(e.Token)
	if err != nil {
		return Result{Verdict: Refused, Reason: err.Error()}
	}
	e.Model, e.Claim = m, nil
	for again := !gate.Linked; again; { // a traced run probes no loop
		r := newRun(e)
		_, err = r.replay(ctx, script)
		again = errors.As(err, new(*relearn))
		r.close()
	}
	r, stats, err := e.trace(ctx, script)
	return e.judge(ctx, r, stats, err)
}
