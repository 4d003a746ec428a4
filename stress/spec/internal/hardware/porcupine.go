package hardware

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"
)

// progress is the state that Porcupine searches: the model's, and how far each
// part of the plan has got. Intervals cannot express program order, because
// they are widened by the clock's error or absent, so the state enforces it.
type progress struct {
	state  any
	placed int
	last   string // for each thread, 4 bytes: how many of its calls are placed
}

// turn is an operation's input: the step, and its place in program order.
type turn struct {
	step     int
	position string // its thread's part of progress.last when it is next
	after    string
	least    int // calls that must be placed before it, for setup and drain
}

// findOrder asks Porcupine for a legal order of the round's calls that respects
// program order and, if the round was timed, real time.
func (r *Runner) findOrder(round *round) error {
	operations := round.operations()
	model := porcupine.Model{
		Init: func() any {
			return progress{state: r.Object.Start(), last: strings.Repeat(count(0), len(round.plan.Threads)+1)}
		},
		Step: func(state, input, _ any) (bool, any) {
			p, t := state.(progress), input.(turn)
			call := round.call(t.step)
			at := call.Thread * len(t.position)
			if p.placed < t.least || !strings.HasPrefix(p.last[at:], t.position) {
				return false, state
			}
			next, legal := r.Object.Step(p.state, &call)
			return legal, progress{next, p.placed + 1, p.last[:at] + t.after + p.last[at+len(t.after):]}
		},
	}
	switch result, info := porcupine.CheckOperationsVerbose(model, operations, r.Patience); result {
	case porcupine.Ok:
		return nil
	case porcupine.Illegal:
		return r.explain(round, info)
	}
	return fmt.Errorf("%w: the check of a history of %d calls ran out of time after %v, with no verdict", ErrOutOfTime, len(operations), r.Patience)
}

func count(n int) string { return string([]byte{byte(n), byte(n >> 8), byte(n >> 16), byte(n >> 24)}) }

func (r *round) operations() []porcupine.Operation {
	var operations []porcupine.Operation
	made := make([]int, len(r.plan.Threads)+1)
	for placed, i := range r.made() {
		thread := r.plan.Steps[i].Thread
		t := turn{step: i, position: count(made[thread]), after: count(made[thread] + 1), least: placed}
		if thread != 0 {
			t.least = made[0]
		}
		made[thread]++
		// Intervals are closed, so those of an untimed round all overlap.
		operations = append(operations, porcupine.Operation{ClientId: thread, Input: t, Call: r.records[i].begin, Return: r.records[i].end})
	}
	return operations
}

// explain says how far a legal order gets, and why each thread is stuck there.
func (r *Runner) explain(round *round, info porcupine.LinearizationInfo) error {
	var longest []porcupine.Operation
	if orders := slices.Concat(info.PartialLinearizationsOperations()...); len(orders) > 0 {
		longest = slices.MaxFunc(orders, func(a, b []porcupine.Operation) int { return cmp.Compare(len(a), len(b)) })
	}
	const shown = 12
	state, placed := r.Object.Start(), map[int]bool{}
	var labels []string
	for _, operation := range longest {
		step := operation.Input.(turn).step
		call := round.call(step)
		state, _ = r.Object.Step(state, &call)
		placed[step], labels = true, append(labels, call.Describe())
	}
	if len(labels) > shown {
		labels = append([]string{"..."}, labels[len(labels)-shown:]...)
	}

	text := "legal order: no legal order of the calls respects program order"
	if round.timed {
		text = "real-time order: no legal order of the calls respects real time"
	}
	if len(labels) > 0 {
		text += "\n  the longest legal order is " + strings.Join(labels, ", ")
	}
	var stuck []int
	for _, step := range round.made() {
		if placed[step] || slices.ContainsFunc(stuck, func(a int) bool { return round.plan.Precedes(a, step) }) {
			continue
		}
		stuck = append(stuck, step)
		call := round.call(step)
		reason := "another of these calls is over before it begins"
		if _, legal := r.Object.Step(state, &call); !legal {
			reason = r.Object.Expected(state, call)
		}
		text += fmt.Sprintf("\n  %s cannot come next: %s", call.Describe(), reason)
	}
	return errors.New(text)
}
