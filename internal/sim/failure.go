package sim

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// mostViewCells bounds steps times locations in a trace that has views.
const mostViewCells = 200_000

// build turns what was taken down into the description of a failure.
func (tr *tracer) build(r *Run, f *failure, token string) *trace.Failure {
	out := &trace.Failure{Kind: f.Kind, Message: f.Message, Model: r.Model.String(), Token: token, Sites: tr.sites}
	out.Threads = tr.threads(r, f.Kind)
	tr.orderWrites(r.g)
	tr.foldCompounds()
	tr.noteWritten()
	tr.fillValues()
	tr.showContended()

	// Number the steps that are shown.
	shown := make([]int, len(tr.steps))
	var steps []*traced
	for i := range tr.steps {
		if step := &tr.steps[i]; step.event != graph.None && r.g.Event(step.event).Kind == graph.Spawn {
			step.child = r.threads[r.g.Event(step.event).Value]
		}
		shown[i] = len(steps) // a folded step is known by the next one
		if step := &tr.steps[i]; !step.folded && (!step.minor || step.Culprit) {
			steps = append(steps, step)
		}
	}
	renumber := func(i int) int {
		if i == trace.None {
			return i
		}
		return min(shown[i], len(steps)-1)
	}
	// Likewise the locations.
	var kept []int
	index := map[int]int{trace.None: trace.None}
	for _, step := range steps {
		if _, ok := index[step.Location]; !ok {
			index[step.Location], kept = len(kept), append(kept, step.Location)
		}
	}
	hidden := func(i int) bool { return i != trace.None && tr.steps[i].minor && !tr.steps[i].Culprit }
	for _, l := range kept {
		location := &tr.locations[l]
		if len(location.Writes) > 0 && hidden(location.Writes[0]) {
			location.Initial = tr.steps[location.Writes[0]].Written
		}
		location.Writes = slices.DeleteFunc(location.Writes, hidden)
	}
	for _, step := range steps {
		s := step.Step
		if hidden(s.ReadsFrom) {
			s.ReadsFrom = trace.None
		}
		s.ReadsFrom, s.Location = renumber(s.ReadsFrom), index[s.Location]
		for _, part := range tr.parts(step) {
			for _, i := range tr.syncsWith(r, &part) {
				if source := tr.steps[i].compound; source == nil || source.name != "" {
					s.SyncsWith = append(s.SyncsWith, renumber(i))
				}
			}
		}
		if len(steps)*len(kept) <= mostViewCells {
			s.View = tr.view(r.g, step, kept)
		}
		if s.Op == "go" {
			s.Text = step.child.label()
		}
		out.Steps = append(out.Steps, s)
	}
	for _, l := range kept {
		location := tr.locations[l].Location
		for i, w := range location.Writes {
			location.Writes[i] = renumber(w)
		}
		out.Locations = append(out.Locations, location)
	}
	tr.nameMemory(out, steps, kept)
	tr.nameThreads(out, r)
	for _, c := range f.Calls {
		out.Calls = append(out.Calls, traceCall(r, c, steps))
	}
	return out.Detach()
}

// threads describes the threads, and marks the rounds of those that are stuck.
func (tr *tracer) threads(r *Run, kind trace.Kind) []trace.Thread {
	threads := make([]trace.Thread, len(r.live))
	for i, t := range r.live {
		threads[i].Name = t.label()
		if !kind.Blocks() || !t.left() || kind == trace.Leak && !t.leaked || t.steps == 0 {
			continue
		}
		threads[i].Waiting, threads[i].Source = t.waiting(), userSource(t.stack)
		threads[i].Stack = tr.caller(t.stack).stack
		if t.op.Kind == graph.Join {
			threads[i].Joins = []int{r.threads[t.op.Value].number}
		}
		if r.sprint != nil {
			continue
		}
		if e := r.g.Event(t.last); e.Next == graph.Block {
			for _, id := range r.g.Events(t.id)[e.Awaited:t.steps] {
				if step, ok := tr.stepOf[id]; ok {
					tr.steps[step].Culprit = true
				}
			}
		}
	}
	return threads
}

func (tr *tracer) orderWrites(g *graph.Graph) {
	for i := range tr.locations {
		if l := &tr.locations[i]; l.loc != graph.NoLoc {
			for _, w := range g.Writes(l.loc)[1:] {
				l.Writes = append(l.Writes, tr.stepOf[w])
			}
		}
	}
}

// syncsWith returns the steps that newly happen before step, and not merely by
// way of another of them.
func (tr *tracer) syncsWith(r *Run, step *traced) []int {
	if step.event == graph.None {
		return nil
	}
	g := r.g
	var sources []graph.ID
	for _, u := range r.live {
		seen := g.Seen(step.event, u.id)
		if u != step.thread && seen > 0 && (step.index == 0 || seen > g.Seen(g.Events(step.thread.id)[step.index-1], u.id)) {
			sources = append(sources, g.Events(u.id)[seen-1])
		}
	}
	var steps []int
	for _, a := range sources {
		if !slices.ContainsFunc(sources, func(b graph.ID) bool { return g.HappensBefore(a, b) }) {
			steps = append(steps, tr.stepOf[a])
		}
	}
	return steps
}

func (tr *tracer) view(g *graph.Graph, step *traced, locations []int) []int {
	view := make([]int, len(locations))
	for i := range locations {
		l := &tr.locations[locations[i]]
		if l.loc != graph.NoLoc {
			view[i] = g.View(step.after, l.loc)
			continue
		}
		for n, w := range l.Writes {
			write := &tr.steps[w]
			if write.thread == step.thread && write.order <= step.order ||
				write.thread != step.thread && step.after != graph.None && g.Seen(step.after, write.thread.id) > write.index {
				view[i] = n + 1
			}
		}
	}
	return view
}

// Mark returns how far the trace has got, for a Call.
func (t *Thread) Mark() int {
	if t.run.tracer == nil {
		return 0
	}
	return len(t.run.tracer.steps)
}

func traceCall(r *Run, c Call, steps []*traced) trace.Call {
	t := r.threads[c.Begin.Thread]
	call := trace.Call{Thread: t.number, Label: c.Label, First: trace.None, Last: trace.None, Culprit: c.Culprit}
	for i, step := range steps {
		if step.thread == t && step.order >= c.Marks[0] && step.order < c.Marks[1] {
			if call.Last = i; call.First == trace.None {
				call.First = i
			}
		}
	}
	return call
}
