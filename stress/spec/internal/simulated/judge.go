package simulated

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/stress/spec/internal/history"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// Body returns a simulated program that runs plan and judges each complete
// execution by claims. The search is under the model m. Refinement is judged
// against allowed.
func Body(o *object.Object, plan *scenario.Plan, claims history.Claims, m model.Model, allowed Outcomes) func(*sim.Thread) {
	j := &judge{claims: claims &^ history.Refinement, model: m, passed: map[string]bool{}, seed: maphash.MakeSeed()}
	j.history.Object = o
	return func(t *sim.Thread) {
		x := &execution{plan: plan}
		if claims.Has(history.Refinement) {
			x.data = make([]uint32, plan.Items+1)
		}
		run := t.Run()
		run.OnComplete(func() *sim.Violation {
			if o.Settle != nil {
				for i := range x.records {
					x.records[i].result = o.Settle(x.records[i].result)
				}
			}
			if v := j.judge(run.Graph(), x); v != nil || x.data == nil {
				return v
			}
			return allowed.judge(x, o.Kind)
		})
		x.run(t, o)
	}
}

// mostRemembered bounds the memory that a long search spends on old histories.
const mostRemembered = 1 << 16

// judge holds buffers that serve every execution of one plan.
type judge struct {
	claims    history.Claims
	model     model.Model
	history   history.History
	timings   history.Timings
	intervals []interval
	machine   machine

	passed map[string]bool // many executions share a history
	seed   maphash.Seed
	key    []byte
}

func (j *judge) judge(g *graph.Graph, x *execution) *sim.Violation {
	if j.claims == 0 {
		return nil
	}
	j.collect(x)
	j.relate(g, x.main)
	j.key = j.history.AppendKey(j.key[:0], j.timings)
	if j.history.Object.Kind.Modelled() {
		// A result lives in its execution's memory, so only a hash may be kept.
		for _, call := range j.history.Calls {
			j.key = binary.LittleEndian.AppendUint64(j.key, maphash.Comparable(j.seed, call.Result.Custom))
		}
	}
	if j.passed[string(j.key)] {
		return nil
	}
	if v := j.history.Judge(j.claims, j.timings); v != nil {
		return &sim.Violation{Kind: trace.Spec, Message: v.Error(), Calls: x.calls(func(c, _ int) bool { return v.Culprits.Has(c) })}
	}
	if len(j.passed) == mostRemembered {
		clear(j.passed)
	}
	j.passed[string(j.key)] = true
	return nil
}

// collect gathers the calls that were made, in program order.
func (j *judge) collect(x *execution) {
	h := &j.history
	h.Calls, h.Program, j.intervals = h.Calls[:0], h.Program[:0], j.intervals[:0]
	var steps [64]int
	for b := range x.records {
		if !x.records[b].made {
			continue
		}
		var program history.Set
		for c, a := range steps[:len(h.Calls)] {
			if x.plan.Precedes(a, b) {
				program |= history.Of(c)
			}
		}
		steps[len(h.Calls)] = b
		h.Calls, h.Program = append(h.Calls, x.call(b)), append(h.Program, program)
		j.intervals = append(j.intervals, x.records[b].interval)
	}
}

// relate reads from the graph those relations that the claims need.
func (j *judge) relate(g *graph.Graph, main graph.Thread) {
	h, t := &j.history, &j.timings
	if j.claims.Has(history.RealTime) {
		t.Weak = j.time(g, main, j.model != model.SC, t.Weak)
		t.Strict = history.Timing{Return: t.Weak.Return, Deadline: t.Weak.Return}
	}
	if j.claims.Has(history.Recommended) {
		t.Interleaved = j.time(g, main, false, t.Interleaved) // with no buffers, a write is in memory by the return
	}
	if j.claims&^history.RealTime != 0 {
		h.Seen = j.begunBeforeEnd(g, h.Seen, (*graph.Graph).Seen)
		h.HappensBefore = j.happensBefore(g, h.HappensBefore)
	}
	if j.claims.Has(history.AbstractState) {
		caused := j.begunBeforeEnd(g, t.Causal.Return, (*graph.Graph).Caused)
		t.Causal = history.Timing{Return: caused, Deadline: caused}
	}
}

// time returns when calls return and when their writes reach memory, in old's
// buffers, or nothing if the machine cannot produce g.
func (j *judge) time(g *graph.Graph, main graph.Thread, buffered bool, old history.Timing) history.Timing {
	m := &j.machine
	m.g, m.buffered = g, buffered
	if certain := j.model == model.SC || j.model == model.TSO && buffered; !certain && !m.admits() {
		return history.Timing{Return: old.Return[:0], Deadline: old.Deadline[:0]}
	}
	t := history.Timing{Return: zeroed(old.Return, len(j.intervals)), Deadline: zeroed(old.Deadline, len(j.intervals))}
	m.timings(main, j.intervals, j.history.Program, t.Return, t.Deadline)
	return t
}

// begunBeforeEnd relates a to b if past, which counts a thread's events before
// an event, puts a's beginning before b's end.
func (j *judge) begunBeforeEnd(g *graph.Graph, r history.Relation, past func(*graph.Graph, graph.ID, graph.Thread) int) history.Relation {
	r = zeroed(r, len(j.intervals))
	for b, later := range j.intervals {
		r[b] = j.history.Program[b] | history.Of(b)
		if later.end.Index == 0 {
			continue
		}
		last := g.Events(later.end.Thread)[later.end.Index-1]
		for a, earlier := range j.intervals {
			if thread := earlier.begin.Thread; thread != later.end.Thread && past(g, last, thread) > earlier.begin.Index {
				r[b] |= history.Of(a)
			}
		}
	}
	return r
}

// happensBefore relates a to b if all of a's events happen before all of b's.
// Wherever in them the two calls commit, they then do so in that order.
func (j *judge) happensBefore(g *graph.Graph, r history.Relation) history.Relation {
	r = zeroed(r, len(j.intervals))
	for b, later := range j.intervals {
		r[b] = j.history.Program[b]
		first := min(later.begin.Index, later.end.Index-1)
		if first < 0 {
			continue
		}
		id := g.Events(later.begin.Thread)[first]
		for a, earlier := range j.intervals {
			// A call without events is known to be over once a later event is seen.
			over := max(earlier.end.Index, earlier.begin.Index+1)
			if thread := earlier.end.Thread; thread != later.begin.Thread && g.Seen(id, thread) >= over {
				r[b] |= history.Of(a)
			}
		}
	}
	return r
}
