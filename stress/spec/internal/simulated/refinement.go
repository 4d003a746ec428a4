package simulated

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// Outcomes is a set of what a refinement client can see: every call's result,
// and the data that it read after each.
type Outcomes map[string]bool

// Collect returns a simulated program that runs plan on the abstract object o,
// and adds each execution's outcome to the set.
func (allowed Outcomes) Collect(o *object.Object, plan *scenario.Plan) func(*sim.Thread) {
	return func(t *sim.Thread) {
		x := &execution{plan: plan, everyWayRound: true, data: make([]uint32, plan.Items+1)}
		t.Run().OnComplete(func() *sim.Violation {
			allowed[x.outcome()] = true
			return nil
		})
		x.run(t, o)
	}
}

// outcomeWidth is the bytes that one step takes in an outcome.
const outcomeWidth = 10

func (x *execution) outcome() string {
	var key []byte
	for _, rec := range x.records {
		var ok byte
		if rec.result.OK {
			ok = 1
		}
		key = binary.BigEndian.AppendUint64(append(key, ok, byte(rec.observed)), uint64(rec.result.Value))
	}
	return string(key)
}

// judge blames the calls in which x differs from the nearest allowed outcome.
func (allowed Outcomes) judge(x *execution, kind object.Kind) *sim.Violation {
	outcome := x.outcome()
	if allowed[outcome] {
		return nil
	}
	differs := func(other string, step int) bool {
		at := step * outcomeWidth
		return len(other) != len(outcome) || other[at:at+outcomeWidth] != outcome[at:at+outcomeWidth]
	}
	nearest, least := "", len(x.records)+1
	for other := range allowed {
		distance := 0
		for step := range x.records {
			if differs(other, step) {
				distance++
			}
		}
		if distance < least || distance == least && other < nearest {
			nearest, least = other, distance
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "Refinement is broken (client outcome): no execution with the abstract %s shows this", kind)
	for step, rec := range x.records {
		if !rec.made {
			continue
		}
		call := x.call(step)
		fmt.Fprintf(&text, "\n  %s", call.Describe())
		switch {
		case !call.Result.OK:
		case call.Op.Action == object.Acquire:
			fmt.Fprintf(&text, ", then saw the writes of %d earlier sections", rec.observed)
		case call.Op.Action.Takes() && rec.observed == 0:
			text.WriteString(", then missed a write made before that item was put")
		}
	}
	return &sim.Violation{Kind: trace.Spec, Message: text.String(), Calls: x.calls(func(_, step int) bool { return differs(nearest, step) })}
}
