package report

import (
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// rows says which steps a reader sees. The steps of one call of a library are one
// row, and a thread's start and end go with its nearest step. The threads that play
// no part have none, nor have the test runner's steps unless the test depends on them.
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
		if s := &e.Steps[i]; !s.Runner {
			for _, other := range s.SyncsWith {
				awaited[other] = true
			}
		}
	}
	next := map[int]int{} // by thread: the row of its next step
	for i := len(e.Steps) - 1; i >= 0; i-- {
		s := &e.Steps[i]
		later, goesOn := next[s.Thread]
		switch r.row[i] = i; {
		case !r.involved[s.Thread], s.Runner && !s.Culprit && !awaited[i] && s.Op != "go":
			r.row[i] = trace.None
			continue
		case goesOn && !s.Culprit && (s.Op == "start" || s.Text == unfinished && strings.HasSuffix(s.Op, "Unlock") || e.repeats(i)):
			r.row[i] = later
		case goesOn && e.inOneCall(i, i+1) && r.row[i+1] != trace.None && !slices.Contains(unfolded, i) && !slices.Contains(unfolded, i+1):
			r.row[i] = later
		}
		next[s.Thread] = r.row[i]
	}
	previous := map[int]int{}
	for i := range e.Steps {
		s := &e.Steps[i]
		if earlier, ok := previous[s.Thread]; ok && !s.Culprit && r.row[i] == i && len(r.members[i]) == 0 && (s.Op == "end" || e.stillWaits(earlier, i)) {
			r.row[i] = earlier
		}
		if r.row[i] != trace.None {
			previous[s.Thread] = r.row[i]
		}
		if r.members[r.row[i]] = append(r.members[r.row[i]], i); r.row[i] == i {
			r.visible = append(r.visible, i)
		}
		r.rank[i+1] = len(r.visible)
	}
	e.rows, e.unfolded = r, unfolded
}

// stillWaits reports whether a step only looks again at what an earlier one waits for.
func (e execution) stillWaits(earlier, step int) bool {
	s, t := &e.Steps[earlier], &e.Steps[step]
	return s.Text == unfinished && t.Text == unfinished && s.Op == t.Op && s.Location == t.Location && s.Source == t.Source && t.SyncsWith == nil
}

// repeats reports whether the next step says all that this one does: the line touches
// a variable piece by piece, or the operation is interrupted only by a note.
func (e execution) repeats(step int) bool {
	s, next := &e.Steps[step], &e.Steps[step+1]
	piecewise := (s.Op == "read" || s.Op == "write") && s.Op == next.Op && s.Location == next.Location
	return s.Thread == next.Thread && s.Source == next.Source && (piecewise || s.Text == unfinished && next.Op == "note")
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

// joins reports whether a step only serves to wait for other threads to finish.
func joins(s *trace.Step) bool {
	return s.Op == "join" || strings.HasPrefix(s.Op, "WaitGroup.") || s.Runner && strings.HasPrefix(s.Library, "testing") && s.Op != "write"
}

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
		if s := &e.Steps[i]; s.Location != trace.None && !onlyReads(s) && !joins(s) {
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
			if joins(s) && (e.Kind == trace.Race || e.Kind.Blocks()) {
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
