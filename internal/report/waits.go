package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A wait is a thread that is blocked at the end.
type wait struct {
	thread   int
	step     int   // its last look at what it waits on, or trace.None
	location int   // that, or trace.None
	holders  []int // steps that took the lock, and were not undone
	last     int   // with no holders: the latest step that changed it, or trace.None
	others   []int // the threads that it waits for
}

func (e execution) waits() (waits []wait) {
	for thread, t := range e.Threads {
		if t.Waiting == "" {
			continue
		}
		w := wait{thread: thread, step: trace.None, location: trace.None, last: trace.None, others: t.Joins}
		for i := len(e.Steps) - 1; i >= 0 && t.Joins == nil; i-- {
			if s := &e.Steps[i]; s.Thread == thread && s.Culprit {
				if w.step = i; !s.Runner {
					w.location = s.Location
				}
				break
			}
		}
		if w.location != trace.None {
			w.holders = e.holds(len(e.Steps))[w.location]
			for _, step := range w.holders {
				w.others = append(w.others, e.Steps[step].Thread)
			}
			w.last = e.lastChange(w)
		}
		waits = append(waits, w)
	}
	return waits
}

func (e execution) lastChange(w wait) int {
	if from := e.source(w.step); from != trace.None || e.readsInitial(w.step) {
		// A waiter's own swap of one value for the same is no change.
		for from != trace.None && e.Steps[from].Read == e.Steps[from].Written {
			from = e.source(from)
		}
		return from
	}
	return e.lastStep(func(step int) bool {
		s := &e.Steps[step]
		return s.Location == w.location && !s.Culprit && s.Text != unfinished && !joins(s) && s.Op != "Cond.Wait"
	})
}

// The texts of an operation that has not returned, and of a select in which nothing was ready.
const (
	unfinished  = "..."
	tookDefault = "takes the default"
)

// holds returns, by lock, the steps before end that took it and have not been undone.
func (e execution) holds(end int) map[int][]int {
	held := map[int][]int{}
	for i := range e.Steps[:end] {
		s := &e.Steps[i]
		if s.Location == trace.None || s.Text == unfinished {
			continue
		}
		switch steps := held[s.Location]; {
		case strings.HasSuffix(s.Op, "Unlock") && len(steps) > 0:
			// Another goroutine may unlock it.
			own := max(0, slices.IndexFunc(steps, func(step int) bool { return e.Steps[step].Thread == s.Thread }))
			held[s.Location] = slices.Delete(steps, own, own+1)
		case strings.HasSuffix(s.Op, "Lock") && !strings.Contains(s.Text, "false"):
			held[s.Location] = append(steps, i)
		}
	}
	return held
}

// sentence says who waits for what, and who holds it.
func (e execution) sentence(w wait) string {
	text := e.threadName(w.thread) + " " + shorten(Harmless(e.Threads[w.thread].Waiting), maxNote)
	where := e.parenthesis(e.Threads[w.thread].Source)
	if w.step != trace.None && e.Steps[w.step].Caller.File != "" {
		where = " in " + functionName(e.Steps[w.step].Library) + e.parenthesis(e.Steps[w.step].Caller)
	}
	if w.location == trace.None {
		return text + where + "."
	}
	text += " on " + e.locationName(w.location) + where
	var holders []string
	for _, step := range w.holders {
		holder := e.Steps[step].Thread
		switch name := e.threadName(holder); {
		case holder == w.thread:
			holders = append(holders, "it has itself held since "+e.cite(step))
		case e.Threads[holder].Waiting == "":
			holders = append(holders, name+" took at "+e.cite(step)+" and never released")
		default:
			holders = append(holders, name+" has held since "+e.cite(step))
		}
	}
	value := brief(e.Steps[w.step].Read)
	switch {
	case holders != nil:
		return text + ", which " + strings.Join(holders[:min(len(holders), 3)], ", and ") + "."
	case value != "" && w.last == trace.None:
		return fmt.Sprintf("%s, which nobody changes from %s.", text, value)
	case value != "":
		return fmt.Sprintf("%s, which stays %s after %s's %s at %s.", text, value, e.actor(w.last), e.verb(w.last), e.cite(w.last))
	case w.last != trace.None && e.Steps[w.last].Text == tookDefault:
		return fmt.Sprintf("%s, whose last use was %s's %s at %s, which took the default.", text, e.actor(w.last), e.verb(w.last), e.cite(w.last))
	case w.last != trace.None:
		return fmt.Sprintf("%s, whose last use was %s's %s at %s.", text, e.actor(w.last), e.verb(w.last), e.cite(w.last))
	}
	return text + "."
}

func (e execution) parenthesis(at trace.Source) string {
	if at.File == "" {
		return ""
	}
	return " (" + e.place(at) + ")"
}

const maxFrames = 8

// stack returns a line for each frame of a blocked thread.
func (e execution) stack(thread int) (lines []string) {
	for i, frame := range e.Threads[thread].Stack {
		if i == maxFrames {
			return append(lines, "...")
		}
		lines = append(lines, functionName(frame.Function)+"  "+e.place(frame))
	}
	return lines
}
