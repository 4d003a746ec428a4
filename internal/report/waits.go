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
				w.step, w.location = i, s.Location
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
		return s.Location == w.location && !s.Culprit && s.Text != unfinished && !onlyJoins(s.Op) && s.Op != "Cond.Wait"
	})
}

// unfinished is the text of an operation that has not returned.
const unfinished = "..."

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
	if w.location == trace.None {
		return text + e.parenthesis(e.Threads[w.thread].Source) + "."
	}
	text += " on " + e.locationName(w.location) + e.parenthesis(e.Threads[w.thread].Source)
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

// waitPicture has the blocked threads on the left, and what each waits for on its right.
type waitPicture struct {
	Width, Height int
	Boxes         []box
	Arrows        []waitArrow
}

type waitArrow struct {
	Class, Path, Label string
	X, Y               int
}

const maxWaitsDrawn = 24

func (e execution) drawWaits() *waitPicture {
	const boxWidth, span, pitch = 210, 170, 58
	p := &waitPicture{Width: 2*boxWidth + span + 16}
	boxes, used := map[[2]int]box{}, [2]int{}
	at := func(side, key int, text, detail, class string) box {
		if _, ok := boxes[[2]int{side, key}]; !ok {
			b := box{X: 8 + side*(boxWidth+span), Y: 8 + used[side]*pitch, Width: boxWidth, Height: nodeHeight, Class: class, Text: shorten(text, 26), Detail: shorten(detail, 32)}
			boxes[[2]int{side, key}], p.Boxes, p.Height = b, append(p.Boxes, b), max(p.Height, b.Y+pitch-10)
			used[side]++
		}
		return boxes[[2]int{side, key}]
	}
	thread := func(t int) box {
		if e.Threads[t].Waiting == "" {
			return at(0, t, e.threadName(t), "has ended", "")
		}
		return at(0, t, e.threadName(t), e.place(e.Threads[t].Source), "blocked")
	}
	// Arrows out of a box leave high and arrive high; those back to a thread, low.
	out := func(from, to box) {
		p.Arrows = append(p.Arrows, waitArrow{"wanted", fmt.Sprintf("M%d %dL%d %d", from.X+boxWidth, from.Y+10, to.X, to.Y+10), "waits for", from.X + boxWidth + 4, from.Y + 5})
	}
	back := func(from box, t int, label string) {
		to := thread(t)
		p.Arrows = append(p.Arrows, waitArrow{"held", fmt.Sprintf("M%d %dL%d %d", from.X, from.Y+26, to.X+boxWidth, to.Y+26), label, from.X - 6*len(label) - 6, from.Y + 40})
	}
	waits := e.waits()
	waits = waits[:min(len(waits), maxWaitsDrawn)]
	for _, w := range waits {
		thread(w.thread)
	}
	for _, w := range waits {
		if w.location == trace.None {
			what := at(1, -1-w.thread, strings.TrimPrefix(Harmless(e.Threads[w.thread].Waiting), "waits for "), "", "")
			out(thread(w.thread), what)
			for _, other := range w.others {
				back(what, other, "needs")
			}
			continue
		}
		_, drawn := boxes[[2]int{1, w.location}]
		what := at(1, w.location, e.locationName(w.location), brief(e.Steps[w.step].Read), "")
		if out(thread(w.thread), what); drawn {
			continue
		}
		for _, other := range w.others {
			back(what, other, "held by")
		}
		if w.others == nil && w.last != trace.None {
			back(what, e.Steps[w.last].Thread, "last changed by")
		}
	}
	if len(waits) == 0 {
		return nil
	}
	return p
}
