package hardware

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/stress/spec/internal/history"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// wholeOrder is the specifications that ask for one legal order of all calls.
const wholeOrder = history.RealTime | history.LegalOrder

// judgeShort judges a round of at most 64 calls. Hardware does not show
// happens-before, so each specification is checked with program order in its
// place. That can miss a fault, and cannot invent one.
func (r *Runner) judgeShort(round *round) error {
	if err := round.checkData(); err != nil {
		return err
	}
	h, timings := round.history(r.Object)
	key := string(h.AppendKey(strconv.AppendBool(nil, round.timed), timings))
	if r.passed[round.plan][key] {
		return nil
	}
	claims := r.Claims
	if claims.Has(history.Refinement) {
		claims |= history.LegalOrder // which the abstract objects keep
	}
	ordered := claims.Has(wholeOrder) || claims.Has(history.Recommended) && round.timed
	if r.Object.Kind == object.Exchanger {
		timings.Interleaved = timings.Strict
	} else if ordered {
		if err := r.findOrder(round); err != nil {
			return err
		}
		if v := h.SharedTries(); v != nil {
			return fmt.Errorf("%s: %s", v.Condition, v.Detail)
		}
		claims &^= wholeOrder
	}
	if v := h.Judge(claims, timings); v != nil {
		return v
	}
	if r.passed == nil {
		r.passed = map[*scenario.Plan]map[string]bool{}
	}
	if r.passed[round.plan] == nil {
		r.passed[round.plan] = map[string]bool{}
	}
	// A custom result has no faithful key.
	r.passed[round.plan][key] = !r.Object.Kind.Modelled()
	return nil
}

// made returns the steps that were carried out.
func (r *round) made() []int {
	var steps []int
	for i := range r.records {
		if r.records[i].made {
			steps = append(steps, i)
		}
	}
	return steps
}

// history assumes of every two calls as much synchronisation as they can have had.
func (r *round) history(o *object.Object) (*history.History, history.Timings) {
	steps := r.made()
	h := &history.History{Object: o}
	var timed history.Relation
	for _, b := range steps {
		var program, seen, begun history.Set
		for i, a := range steps {
			switch {
			case r.plan.Precedes(a, b):
				program |= history.Of(i)
			case r.plan.Precedes(b, a):
				continue
			}
			seen |= history.Of(i)
			if !r.over(b, a) {
				begun |= history.Of(i)
			}
		}
		h.Calls = append(h.Calls, r.call(b))
		h.Program, h.Seen, timed = append(h.Program, program), append(h.Seen, seen), append(timed, begun)
	}
	h.HappensBefore = h.Program
	// Each call stays open for as long as anything allows.
	returns := slices.Clone(h.Program)
	for i := range returns {
		returns[i] |= history.Of(i)
	}
	untimed := history.Timing{Return: returns, Deadline: h.Seen}
	return h, history.Timings{Strict: history.Timing{Return: returns, Deadline: timed}, Weak: untimed, Causal: untimed}
}

// listing shows each thread's calls, with their times if they were taken.
func (r *round) listing() string {
	var text strings.Builder
	text.WriteString("The calls:")
	steps := r.made()
	for _, i := range steps {
		fmt.Fprintf(&text, "\n  %s", r.call(i).Describe())
		if r.timed && r.plan.Steps[i].Thread != 0 {
			start := r.records[r.plan.Threads[0].Start].begin
			fmt.Fprintf(&text, ", from %d to %d ns", r.records[i].begin-start, r.records[i].end-start)
		}
	}
	return text.String()
}
