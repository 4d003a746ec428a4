package report

import (
	"maps"
	"slices"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// excerpt returns at most limit steps, in order. Of a longer trace it keeps
// those that explain the failure: the culprits and the writes that they saw or
// missed, where each thread stopped, stale reads, the start and the end.
func (e execution) excerpt(limit int) []int {
	kept := map[int]bool{}
	keep := func(share int, steps ...int) {
		for _, step := range steps {
			if step >= 0 && step < len(e.Steps) && len(kept) < share && e.row[step] != trace.None {
				kept[e.row[step]] = true
			}
		}
	}
	newestFirst := func(share int, wanted func(*trace.Step) bool) {
		for step := len(e.Steps) - 1; step >= 0 && len(kept) < share; step-- {
			if wanted(&e.Steps[step]) {
				keep(share, step, e.source(step), e.missed(step))
			}
		}
	}

	keep(limit/4, e.unfolded...)
	newestFirst(limit/4, func(s *trace.Step) bool { return s.Culprit })
	for _, step := range slices.Sorted(maps.Keys(kept)) {
		keep(limit*3/8, step-1, step+1)
	}
	for _, call := range e.Calls {
		if call.Culprit {
			keep(limit/2, call.First, call.Last)
		}
	}
	stopped := make([]bool, len(e.Threads))
	newestFirst(limit*5/8, func(s *trace.Step) bool {
		last := !stopped[s.Thread]
		stopped[s.Thread] = true
		return last
	})
	newestFirst(len(kept)+limit/8, func(s *trace.Step) bool { return s.Stale })
	for step := range limit / 8 {
		keep(limit, step)
	}
	for step := len(e.Steps) - 1; step >= 0 && len(kept) < limit; step-- {
		keep(limit, step)
	}
	return slices.Sorted(maps.Keys(kept))
}

// lanes gives a column to each thread that has one of the steps. It returns
// those threads in order, and each one's column.
func (e execution) lanes(steps []int) (threads []int, column map[int]int) {
	column = map[int]int{}
	for _, step := range steps {
		column[e.Steps[step].Thread] = 0
	}
	threads = slices.Sorted(maps.Keys(column))
	for i, thread := range threads {
		column[thread] = i
	}
	return threads, column
}

// someCalls returns at most limit calls, in order: culprits, then the latest.
func (e execution) someCalls(limit int) []trace.Call {
	kept := map[int]bool{}
	for _, culprit := range []bool{true, false} {
		for i, call := range slices.Backward(e.Calls) {
			if call.Culprit == culprit && len(kept) < limit {
				kept[i] = true
			}
		}
	}
	var calls []trace.Call
	for _, i := range slices.Sorted(maps.Keys(kept)) {
		calls = append(calls, e.Calls[i])
	}
	return calls
}
