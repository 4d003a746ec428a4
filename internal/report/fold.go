package report

import (
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// rows says which steps a reader sees. The steps of one call of a library are one
// row, a thread's start and end go with its nearest step, and the threads that play
// no part have none.
type rows struct {
	row      []int         // by step: the one that stands for it, or trace.None
	rank     []int         // by step: how many rows come before it
	members  map[int][]int // by row
	visible  []int
	involved []bool // by thread
}

func (e *execution) fold(unfolded []int) {
	r := rows{row: make([]int, len(e.Steps)), rank: make([]int, len(e.Steps)+1), members: map[int][]int{}, involved: e.involvedThreads()}
	awaited := map[int]bool{}
	for i := range e.Steps {
		for _, other := range e.Steps[i].SyncsWith {
			awaited[other] = true
		}
	}
	next := map[int]int{} // by thread: the row of its next step
	for i := len(e.Steps) - 1; i >= 0; i-- {
		s := &e.Steps[i]
		later, goesOn := next[s.Thread]
		switch r.row[i] = i; {
		case !r.involved[s.Thread]:
			r.row[i] = trace.None
		case s.Op == "start" && goesOn && !s.Culprit, e.repeats(i), goesOn && !awaited[i] && isScaffolding(s):
			r.row[i] = later
		case i+1 < len(e.Steps) && e.inOneCall(i, i+1) && !slices.Contains(unfolded, i) && !slices.Contains(unfolded, i+1):
			r.row[i] = r.row[i+1]
		}
		next[s.Thread] = r.row[i]
	}
	previous := map[int]int{}
	for i := range e.Steps {
		s := &e.Steps[i]
		if earlier, ok := previous[s.Thread]; ok && s.Op == "end" && !s.Culprit && r.row[i] == i && len(r.members[i]) == 0 {
			r.row[i] = earlier
		}
		previous[s.Thread] = r.row[i]
		if r.members[r.row[i]] = append(r.members[r.row[i]], i); r.row[i] == i {
			r.visible = append(r.visible, i)
		}
		r.rank[i+1] = len(r.visible)
	}
	e.rows, e.unfolded = r, unfolded
}

// isScaffolding reports whether a step is one of the test runner's, with nothing to tell.
func isScaffolding(s *trace.Step) bool {
	return s.Source.File == "" && !s.Culprit && s.SyncsWith == nil && s.Read+s.Written == "" && (s.Op == "close" || s.Op == "signal")
}

// repeats reports whether the next step says the same, as when one line touches a
// variable piece by piece, or a test logs its message and fails.
func (e execution) repeats(step int) bool {
	if step+1 == len(e.Steps) {
		return false
	}
	s, next := &e.Steps[step], &e.Steps[step+1]
	piecewise := (s.Op == "read" || s.Op == "write") && s.Op == next.Op && s.Location == next.Location
	return s.Thread == next.Thread && s.Source == next.Source && !s.Culprit && (piecewise || s.Op == "note" && next.Op == "fail" && s.Text == next.Text)
}

func (e execution) inOneCall(a, b int) bool {
	s, t := &e.Steps[a], &e.Steps[b]
	return s.Library != "" && s.Thread == t.Thread && s.Library == t.Library && s.Caller == t.Caller && !isOutcome(t.Op)
}

func isOutcome(op string) bool { return op == "fail" || op == "panic" || op == "note" }

// isCall reports whether a row is shown as the user's call of a library.
func (e execution) isCall(step int) bool {
	s := &e.Steps[step]
	return s.Library != "" && !isOutcome(s.Op) && !slices.Contains(e.unfolded, step)
}

// where returns the line that a row is shown at.
func (e execution) where(step int) trace.Source {
	if s := &e.Steps[step]; e.isCall(step) && s.Caller.File != "" {
		return s.Caller
	}
	return e.Steps[step].Source
}

func (e execution) isCulprit(step int) bool {
	return slices.ContainsFunc(e.members[step], func(i int) bool { return e.Steps[i].Culprit })
}

// syncs returns the rows that a row synchronises with.
func (e execution) syncs(step int, withStart bool) (others []int) {
	for _, member := range e.members[step] {
		for _, other := range e.Steps[member].SyncsWith {
			if other = e.row[other]; other != trace.None && (withStart || e.Steps[member].Op != "start") && !slices.Contains(others, other) {
				others = append(others, other)
			}
		}
	}
	return others
}

// between counts the rows from one step up to another.
func (e execution) between(from, to int) int { return e.rank[to] - e.rank[from] }

func onlyJoins(op string) bool { return op == "join" || strings.HasPrefix(op, "WaitGroup.") }

// involvedThreads returns the threads at fault, and those that could have affected them.
func (e execution) involvedThreads() []bool {
	involved, joined := make([]bool, len(e.Threads)), make([]bool, len(e.Threads))
	affects := make([][]int, len(e.Threads)) // by thread: those that it depends on
	writers := make([][]int, len(e.Locations))
	note := func(list *[]int, threads ...int) {
		for _, thread := range threads {
			if !slices.Contains(*list, thread) {
				*list = append(*list, thread)
			}
		}
	}
	for i := range e.Steps {
		if s := &e.Steps[i]; s.Location != trace.None && !onlyReads(s) && !onlyJoins(s.Op) {
			note(&writers[s.Location], s.Thread)
		}
	}
	for i := range e.Steps {
		s := &e.Steps[i]
		involved[s.Thread] = involved[s.Thread] || s.Culprit
		if s.Location != trace.None {
			note(&affects[s.Thread], writers[s.Location]...)
		}
		for _, other := range s.SyncsWith {
			// A test may judge what a joined thread left in variables that the trace does not show.
			if onlyJoins(s.Op) && (e.Kind == trace.Race || e.Kind.Blocks()) {
				joined[e.Steps[other].Thread] = true
			} else {
				note(&affects[s.Thread], e.Steps[other].Thread)
			}
		}
	}
	all := !slices.Contains(involved, true) || len(e.Calls) > 0
	var include func(thread int)
	include = func(thread int) {
		involved[thread] = true
		for _, other := range affects[thread] {
			if !involved[other] {
				include(other)
			}
		}
	}
	for thread, t := range e.Threads {
		// One that ended unnoticed may be the one that forgot to wake the others.
		if all || involved[thread] || t.Waiting != "" || e.Kind.Blocks() && !joined[thread] {
			include(thread)
		}
	}
	return involved
}

func onlyReads(s *trace.Step) bool { return s.Written == "" && (s.Read != "" || s.Op == "read") }
