package hardware

import (
	"context"
	"fmt"
	"runtime"

	"go.uber.org/atomic"

	"github.com/viewfront/viewfront/stress/spec/internal/history"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// record is what became of one step of a plan.
type record struct {
	result     object.Result
	begin, end int64 // end is widened by the clock's error; both are 0 without clocks
	made       bool
	stale      bool // the item came without what its giver wrote beforehand
}

// round is one run of a plan on a fresh object.
//
// Between the starting gate and its last call a goroutine writes only records
// of its own, with ordinary stores. An atomic counter, a lock or a channel there
// would order the calls, and hide the very faults that are sought.
type round struct {
	plan     *scenario.Plan
	object   *object.Object
	instance object.Instance
	records  []record
	timed    bool
	fenced   bool         // a timed call is not over until its writes have reached memory
	yields   bool         // give way after a refusal, so that a long run moves items
	gate     atomic.Int32 // each round has its own, so a late look at it sees no call

	// The client's data is ordinary memory, so that the race detector checks
	// the edges that the object promises. It is nil if none are promised.
	payloads []int // by item
	sections *int  // counted inside the lock
}

func newRound(o *object.Object, plan *scenario.Plan, claims history.Claims) *round {
	r := &round{object: o, plan: plan, records: make([]record, len(plan.Steps)), fenced: !claims.Has(history.Linearizable)}
	switch {
	case o.Kind.HasSections():
		r.sections = new(int)
	case o.Kind.Modelled():
	case claims.Has(history.Recommended | history.PutToTake | history.EventGraph | history.AbstractState | history.Refinement):
		r.payloads = make([]int, plan.Items+1)
	}
	return r
}

// perform makes the calls of span on the calling goroutine.
func (r *round) perform(span scenario.Span, w *worker) {
	for i := span.Start; i < span.End; i++ {
		step, rec := &r.plan.Steps[i], &r.records[i]
		if step.Follows && !r.records[i-1].result.OK {
			continue
		}
		if r.payloads != nil && step.Arg != 0 {
			r.payloads[step.Arg] = step.Arg
		}
		w.enter(i)
		if r.timed {
			rec.begin = now()
		}
		// A context that can be cancelled would be shared, and would synchronise.
		rec.result = step.Op.Run(context.Background(), r.instance.For(step.Thread), step.Party(), step.Arg)
		if r.timed {
			if r.fenced {
				w.fence.Inc()
			}
			rec.end = now() + w.clockError
		}
		w.leave()
		rec.made = true
		r.useData(step.Op, rec)
	}
}

func (r *round) useData(op *object.Op, rec *record) {
	switch item := rec.result.Value; {
	case !rec.result.OK:
		if r.yields {
			runtime.Gosched()
		}
	case r.excludes(op):
		*r.sections++
	case op.Action == object.Acquire && r.object.Kind == object.RWLock:
		rec.stale = *r.sections < 0 // never so, but the race detector checks the read
	case item > 0 && item < len(r.payloads):
		rec.stale = r.payloads[item] != item
	}
}

// excludes reports whether op takes so many permits that no two such sections overlap.
func (r *round) excludes(op *object.Op) bool {
	return op.Action == object.Acquire && op.Permits > r.object.Capacity/2
}

// settle makes the results comparable.
func (r *round) settle() {
	if settle := r.object.Settle; settle != nil {
		for i := range r.records {
			r.records[i].result = settle(r.records[i].result)
		}
	}
}

// call returns step i with its result.
func (r *round) call(i int) object.Call {
	call := r.plan.Steps[i].Call
	call.Result = r.records[i].result
	return call
}

// over reports whether the clocks show that call a was over before b began.
func (r *round) over(a, b int) bool { return r.records[a].end < r.records[b].begin }

// checkData checks what the calls were to make visible.
func (r *round) checkData() error {
	sections := 0
	for i, rec := range r.records {
		if rec.stale {
			return r.broken("item's put to its take", "%s did not see what was written before its item was put", i)
		}
		if rec.result.OK && r.excludes(r.plan.Steps[i].Op) {
			sections++
		}
	}
	if r.sections != nil && *r.sections != sections {
		return fmt.Errorf("unlock to the next lock: %d critical sections added only %d to a counter", sections, *r.sections)
	}
	return nil
}

// broken names a condition, and fills each verb of format with one of the calls.
func (r *round) broken(condition, format string, calls ...int) error {
	labels := make([]any, len(calls))
	for i, c := range calls {
		labels[i] = r.call(c).Describe()
	}
	return fmt.Errorf("%s: %s", condition, fmt.Sprintf(format, labels...))
}
