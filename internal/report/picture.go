package report

import (
	"fmt"
	"slices"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// The picture's measures, in pixels. They suit page.css's monospace fonts.
const (
	characterWidth = 7.3
	smallWidth     = 6.1
	maxCharacters  = 60
	nodeHeight     = 36
	rowHeight      = 46
	labelHeight    = 22
	gutter         = 48 // between columns, where edges run
	tracks         = 5  // edges side by side in a gutter
	trackGap       = 6
)

// picture is an execution graph laid out for SVG: a column for each thread
// and a row for each step. A row holds one node, so an edge that runs along its
// source's row and then down a gutter never crosses one.
type picture struct {
	Width, Height int
	Headings      []box
	Calls         []box
	Gaps          []box
	Nodes         []box
	Arrows        []arrow
}

type box struct {
	X, Y, Width, Height int
	Step                int
	Class               string
	Text, Detail        string
}

type arrow struct {
	Class    relation
	From, To int
	Path     string
}

func (e execution) node(step int) box {
	s := &e.Steps[step]
	node := box{Step: step, Height: nodeHeight, Text: shorten(e.number(step)+" "+e.action(step), maxCharacters), Detail: e.place(e.where(step))}
	switch {
	case e.isCall(step):
	case s.Stale:
		node.Class, node.Detail = "stale", node.Detail+" stale"
	case e.readsInitial(step):
		node.Detail += " initial value"
	}
	if e.isCulprit(step) {
		node.Class = "culprit"
	}
	node.Detail = shorten(node.Detail, maxCharacters)
	return node
}

// columns places a heading for each thread that has a step or is blocked.
func (e execution) columns(steps []int) (p picture, column map[int]box) {
	need := map[int]float64{}
	widen := func(thread int, text string, perCharacter float64) {
		need[thread] = max(need[thread], float64(min(width(text), maxCharacters))*perCharacter)
	}
	for _, step := range steps {
		node := e.node(step)
		widen(e.Steps[step].Thread, node.Text, characterWidth)
		widen(e.Steps[step].Thread, node.Detail, smallWidth)
	}
	for _, call := range e.Calls {
		widen(call.Thread, callLabel(call), characterWidth)
	}
	column = map[int]box{}
	p.Width = gutter
	for thread := range e.Threads {
		widen(thread, e.waiting(thread), smallWidth)
		if need[thread] > 0 {
			widen(thread, e.threadName(thread), characterWidth)
			heading := box{X: p.Width, Width: max(int(need[thread])+18, 80), Text: e.threadName(thread)}
			column[thread] = heading
			p.Headings = append(p.Headings, heading)
			p.Width += heading.Width + gutter
		}
	}
	return p, column
}

func (e execution) draw(steps []int) picture {
	p, column := e.columns(steps)
	p.Height = 6
	spans := e.spans(steps)
	nodes := map[int]box{}
	next := 0
	skipTo := func(step int) {
		if skipped := e.between(next, step); skipped > 0 {
			p.Gaps = append(p.Gaps, box{X: gutter, Y: p.Height, Text: Plural(skipped, "step") + " left out"})
			p.Height += labelHeight + 6
		}
		next = step + 1
	}
	for _, step := range steps {
		skipTo(step)
		p.Height += labelHeight * len(spans[step])
		node, lane := e.node(step), column[e.Steps[step].Thread]
		node.X, node.Y, node.Width = lane.X, p.Height, lane.Width
		nodes[step] = node
		p.Nodes = append(p.Nodes, node)
		p.Height += rowHeight
	}
	skipTo(len(e.Steps))
	for _, step := range steps {
		for i, call := range spans[step] {
			p.Calls = append(p.Calls, band(call, nodes[call.First], nodes[call.Last], len(spans[step])-i))
		}
	}
	busy := gutters{}
	for _, edge := range e.edges(steps) {
		if edge.from != trace.None {
			p.Arrows = append(p.Arrows, arrow{edge.relation, edge.from, edge.to, busy.route(edge.relation, nodes[edge.from], nodes[edge.to])})
		}
	}
	for thread := range e.Threads {
		if waiting, lane := e.waiting(thread), column[thread]; waiting != "" {
			p.Nodes = append(p.Nodes, box{lane.X, p.Height, lane.Width, nodeHeight, trace.None, "blocked", "blocked", shorten(waiting, maxCharacters)})
		}
	}
	p.Height += rowHeight
	return p
}

// spans narrows each call to the steps that are shown, and files it under the
// first of them.
func (e execution) spans(steps []int) map[int][]trace.Call {
	spans := map[int][]trace.Call{}
	for _, call := range e.Calls {
		if call.First == trace.None {
			continue
		}
		start, _ := slices.BinarySearch(steps, call.First)
		end := call.Last
		if end != trace.None {
			end = max(end, e.row[end])
		}
		call.First = trace.None
		for _, step := range steps[start:] {
			if step > end && end != trace.None {
				break
			}
			if e.Steps[step].Thread == call.Thread {
				if call.Last = step; call.First == trace.None {
					call.First = step
				}
			}
		}
		spans[call.First] = append(spans[call.First], call)
	}
	return spans
}

// band is the box behind a call's steps, with room for labels above them.
func band(call trace.Call, first, last box, labels int) box {
	const border = 5
	b := box{X: first.X - border, Y: first.Y - labels*labelHeight, Width: first.Width + 2*border, Text: shorten(callLabel(call), maxCharacters)}
	b.Height = last.Y + nodeHeight + border - 1 - b.Y
	if call.Culprit {
		b.Class = "culprit"
	}
	return b
}

// gutters holds, by each gutter's left edge, how far down its tracks are in use.
type gutters map[int][tracks]int

func (g gutters) route(r relation, from, to box) string {
	if r == programOrder {
		return fmt.Sprintf("M%d %dV%d", from.X+from.Width-14, from.Y+nodeHeight, to.Y)
	}
	// Each relation has its own height on a node, so that two edges between the
	// same steps can both be seen.
	level := map[relation]int{synchronises: 18, readsFrom: 12, staleRead: 12, modification: 6, races: 26}[r]
	leave, side, enter := from.X+from.Width, to.X-gutter, to.X
	switch {
	case from.X == to.X:
		leave = from.X
	case from.X > to.X:
		leave, side, enter = from.X, to.X+to.Width, to.X+to.Width
	}
	used := g[side]
	track := slices.Index(used[:], slices.Min(used[:]))
	used[track] = max(from.Y, to.Y)
	g[side] = used
	turn := side + (gutter-(tracks-1)*trackGap)/2 + track*trackGap
	return fmt.Sprintf("M%d %dH%dV%dH%d", leave, from.Y+level+5, turn, to.Y+level, enter)
}
