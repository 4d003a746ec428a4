// Package simulated runs scenarios on simulated memory, and turns each execution
// graph into a history to judge.
package simulated

import (
	"context"
	"fmt"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// interval is the events of one call.
type interval struct{ begin, end sim.Point }

// record is what became of one step of a plan.
type record struct {
	interval
	result   object.Result
	made     bool
	marks    [2]int // see sim.Call
	observed uint32 // the client's data, as read after the call
}

// execution is one run of a plan.
type execution struct {
	plan     *scenario.Plan
	instance object.Instance
	main     graph.Thread
	records  []record

	// everyWayRound has like threads tried in each other's places too.
	everyWayRound bool

	// data is the relaxed cells that a refinement client passes through the
	// object: one for each item, and cell 0 to count critical sections.
	data []uint32
}

// Watch returns a simulated program that runs plan, and sets stepped if any of
// its calls takes a step that the simulator can see.
func Watch(o *object.Object, plan *scenario.Plan, stepped *bool) func(*sim.Thread) {
	return func(t *sim.Thread) {
		x := &execution{plan: plan}
		x.run(t, o)
		t.Run().OnComplete(func() *sim.Violation {
			for _, rec := range x.records {
				*stepped = *stepped || rec.begin != rec.end
			}
			return nil
		})
	}
}

// run performs the plan on a fresh object, with t as its main thread.
func (x *execution) run(t *sim.Thread, o *object.Object) {
	x.main, x.instance = t.Point().Thread, o.Instantiate(len(x.plan.Threads))
	t.Introduce(x.instance.Shared())
	for i := 0; i < len(x.data) && t.Tracing(); i++ {
		t.Run().NameCell(unsafe.Pointer(&x.data[i]), fmt.Sprintf("client.data[%d]", i))
	}
	x.records = make([]record, len(x.plan.Steps))
	x.perform(t, x.plan.Setup)
	threads := make([]*sim.Thread, len(x.plan.Threads))
	for i, span := range x.plan.Threads {
		threads[i] = t.GoTwin(func() { x.perform(sim.Current(), span) }, !x.everyWayRound && x.plan.Twin(o, i))
		if t.Tracing() { // the object may have started threads of its own
			threads[i].SetName(fmt.Sprint("thread ", i+1))
		}
	}
	for _, thread := range threads {
		t.Join(thread)
	}
	x.perform(t, x.plan.Drain)
}

func (x *execution) perform(t *sim.Thread, span scenario.Span) {
	for i := span.Start; i < span.End; i++ {
		step, rec := &x.plan.Steps[i], &x.records[i]
		if step.Follows && !x.records[i-1].result.OK {
			continue
		}
		if x.data != nil && step.Arg != 0 {
			sim.Store(t, &x.data[step.Arg], 1, graph.Relaxed)
		}
		rec.begin, rec.marks[0] = t.Point(), t.Mark()
		rec.result = step.Op.Run(context.Background(), x.instance.For(step.Thread), step.Party(), step.Arg)
		rec.end, rec.marks[1], rec.made = t.Point(), t.Mark(), true
		if x.data != nil && rec.result.OK {
			x.useData(t, step.Op, rec)
		}
	}
}

func (x *execution) useData(t *sim.Thread, op *object.Op, rec *record) {
	switch item := rec.result.Value; {
	case op.Action == object.Acquire:
		rec.observed = sim.Load(t, &x.data[0], graph.Relaxed)
		sim.Store(t, &x.data[0], rec.observed+1, graph.Relaxed)
	case item > 0 && item < len(x.data):
		rec.observed = sim.Load(t, &x.data[item], graph.Relaxed)
	}
}

// call returns step i with its result.
func (x *execution) call(i int) object.Call {
	call := x.plan.Steps[i].Call
	call.Result = x.records[i].result
	return call
}

// calls lists the calls made, for a report. Blame is given each one's index in
// that list and its step.
func (x *execution) calls(blame func(index, step int) bool) []sim.Call {
	var calls []sim.Call
	for i, rec := range x.records {
		if rec.made {
			calls = append(calls, sim.Call{Label: x.call(i).String(), Begin: rec.begin, End: rec.end, Marks: rec.marks, Culprit: blame(len(calls), i)})
		}
	}
	return calls
}
