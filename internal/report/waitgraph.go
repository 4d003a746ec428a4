package report

import (
	"fmt"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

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
