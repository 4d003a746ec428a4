package spec

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/stress/spec/internal/abstract"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
	"github.com/viewfront/viewfront/stress/spec/internal/simulated"
)

func init() { sim.HideFrames(reflect.TypeFor[check]().PkgPath()) }

// simulate explores each scenario in turn, under each model, until one fails.
func (c *check) simulate(t testing.TB, scenarios []scenario.Scenario) {
	t.Helper()
	harness.Simulate(t, c.config, func(run *harness.Check) {
		if !gate.Linked && c.invisible(run) {
			run.Refuse("spec: no operation of this " + string(c.object.Kind) + " uses package vmem, so it cannot be simulated by plain go test; use viewfront check")
			return
		}
		if key, replaying := run.Replaying(); replaying {
			// The token may be for a shrunk scenario that is not in the list.
			s, err := scenario.FromKey(c.object, key)
			if err != nil {
				run.Refuse("spec: the replay token does not fit: " + err.Error())
				return
			}
			scenarios = []scenario.Scenario{s}
		}
		for _, s := range scenarios {
			body, reference := c.body(run, s, 0)
			if reference.Stop() {
				run.GiveUp(reference)
				return
			}
			result := run.Explore(s.Key(c.object), body)
			if result.Verdict == harness.Failed && !run.TriesFix() {
				c.shrink(t, run, s, result.Failure)
			}
			if result.Stop() {
				return
			}
		}
	})
}

// invisible reports whether every operation runs without the simulator seeing a
// step. A search would then find one execution, and its verdict mean nothing.
func (c *check) invisible(run *harness.Check) bool {
	tried, stepped := false, false
	for s := range scenario.All(c.object, scenario.Size{Threads: 1, Calls: 2}) {
		tried = true
		if run.ProbeAll("", 0, simulated.Watch(c.object, s.Plan(c.object), &stepped)).Stop() || stepped {
			return false // whatever stopped the probe is for the search proper to report
		}
	}
	return tried
}

// body returns s as a simulated program that judges its own executions. For
// Refinement it first explores the abstract object, and says how that went.
func (c *check) body(run *harness.Check, s scenario.Scenario, limit time.Duration) (func(*sim.Thread), harness.Result) {
	plan, allowed := s.Plan(c.object), simulated.Outcomes{}
	reference := harness.Result{Verdict: harness.Verified}
	// Real time is judged under any model, on the executions that tso has too.
	specification := c.specification.definedUnder(run.Model()) | c.specification&realTime
	if specification&Refinement != 0 {
		reference = exploreAbstract(run, limit, allowed.Collect(abstract.Counterpart(c.object, plan)))
	}
	m, _ := model.ByName(run.Model())
	return simulated.Body(c.object, plan, specification.claims(), m, allowed), reference
}

// exploreAbstract explores a client of an abstract object in full, even if the
// check itself samples: an outcome that it missed would be a false alarm.
func exploreAbstract(run *harness.Check, limit time.Duration, body func(*sim.Thread)) harness.Result {
	r := run.ProbeAll("", limit, body)
	switch r.Verdict {
	case harness.Verified:
	case harness.Failed:
		r.Verdict, r.Reason = harness.Refused, fmt.Sprintf("spec: the client fails even with the abstract object: %s: %s", r.Failure.Kind, r.Failure.Message)
	default:
		r.Reason = "spec: with the abstract object: " + r.Reason
	}
	return r
}

// shrink reports the smallest failing scenario that it finds in place of s.
func (c *check) shrink(t testing.TB, run *harness.Check, s scenario.Scenario, failure *trace.Failure) {
	const probeTime = shrinkTime / 10
	_, replaying := run.Replaying()
	start, certain := time.Now(), true
	fails := func(smaller scenario.Scenario) bool {
		body, result := c.body(run, smaller, probeTime)
		// What sampling found in a large scenario, only sampling may find again.
		if !result.Stop() && (c.config.FromBytes || c.config.Samples > 0) {
			result = run.Probe(smaller.Key(c.object), body)
		}
		if !result.Stop() {
			result = run.ProbeAll(smaller.Key(c.object), probeTime, body)
		}
		if result.Verdict == harness.Failed {
			failure = result.Failure
			return true
		}
		certain = certain && result.Verdict == harness.Verified
		return false
	}
	s, fewest := scenario.Shrink(c.object, s, fails, func() bool {
		return replaying || c.config.ExpectFault || time.Since(start) > shrinkTime
	})
	failure.Message += c.advice(t, s, fewest && certain, run.Model())
	run.Report(failure)
}
