package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

const (
	minColumn  = 10 // a narrower one cannot hold its heading, so rows name their thread
	noteColumn = 16 // the most that a note may widen its column to
)

// grid is the geometry of the table of steps. A row has text in one column
// only, so the text may run on over the columns to its right.
type grid struct {
	column      map[int]int
	widths      []int
	numberWidth int
	placeWidth  int
	named       bool // rows name their thread
}

func (w *textWriter) measure(steps, threads []int, column map[int]int) grid {
	g := grid{column: column, widths: make([]int, len(threads)), numberWidth: width(fmt.Sprint("#", len(w.visible)))}
	for i, thread := range threads {
		g.widths[i] = width(w.threadName(thread)) + 2
	}
	for _, step := range steps {
		s := &w.Steps[step]
		g.placeWidth = max(g.placeWidth, width(w.place(w.where(step))))
		need := width(w.action(step)) + 2
		if s.Text != "" && !w.isCall(step) {
			need = min(need, noteColumn)
		}
		g.widths[column[s.Thread]] = max(g.widths[column[s.Thread]], need)
	}

	// Narrow the columns until the last has room for an ordinary step.
	const lastColumn = 44
	room := w.Width - g.numberWidth - g.placeWidth - lastColumn - 6
	leading := g.widths[:len(threads)-1]
	for limit := slices.Max(g.widths); limit >= 0 && sum(leading) > max(room, 0); limit-- {
		for i := range leading {
			leading[i] = min(leading[i], limit)
		}
		g.named = limit < minColumn
	}
	return g
}

func sum(numbers []int) (total int) {
	for _, n := range numbers {
		total += n
	}
	return total
}

func (w *textWriter) table() {
	steps := w.excerpt(maxTextSteps)
	if len(steps) == 0 {
		return
	}
	threads, column := w.lanes(steps)
	g := w.measure(steps, threads, column)
	w.line()
	if !g.named {
		var heading string
		for i, thread := range threads {
			name := w.threadName(thread)
			if width(name) >= g.widths[i] {
				name = "..." + string([]rune(name)[width(name)-g.widths[i]+4:]) // numbers come last
			}
			heading += pad(name, g.widths[i])
		}
		w.line("  ", g.margin("", ""), w.paint(bold, strings.TrimRight(heading, " ")))
	}

	starting := map[int][]trace.Call{}
	for _, call := range w.Calls {
		if call.First != trace.None {
			starting[w.row[call.First]] = append(starting[w.row[call.First]], call)
		}
	}
	next := 0
	for _, step := range steps {
		w.more(w.between(next, step), "step")
		next = step + 1
		s := &w.Steps[step]
		for _, call := range starting[step] {
			label := "call " + callLabel(call)
			w.line(w.mark(call.Culprit), g.margin("", ""), w.inColumn(g, s.Thread, w.paint(bold, label), width(label)))
		}
		w.writeRow(g, step)
	}
	w.more(w.between(next, len(w.Steps)), "step")
}

func (g grid) margin(number, place string) string {
	margin := strings.Repeat(" ", g.numberWidth-width(number)) + number + "  "
	if g.placeWidth > 0 {
		margin += pad(place, g.placeWidth) + "  "
	}
	return margin
}

func (w *textWriter) writeRow(g grid, step int) {
	s := &w.Steps[step]
	text := w.action(step)
	length := width(text)
	if w.isCulprit(step) {
		text = w.paint(red, text)
	}
	if origin := w.origin(step); origin != "" {
		origin = "(" + origin + ")"
		length += 1 + width(origin)
		attribute := dim
		if s.Stale {
			attribute = yellow
		}
		text += " " + w.paint(attribute, origin)
	}
	w.line(w.mark(w.isCulprit(step)), g.margin(w.number(step), w.place(w.where(step))), w.inColumn(g, s.Thread, text, length))
}

// inColumn puts text of the given visible length in a thread's column, with a
// guide in each column that it leaves free.
func (w *textWriter) inColumn(g grid, thread int, text string, length int) string {
	if g.named {
		name := w.threadName(thread) + ": "
		text, length = name+text, length+width(name)
	}
	var out strings.Builder
	written, start := 0, 0
	for i, columnWidth := range g.widths {
		own := i == g.column[thread]
		if own || columnWidth > 0 && start >= written && !(g.named && i > g.column[thread]) {
			out.WriteString(strings.Repeat(" ", max(0, start-written)))
			if own {
				out.WriteString(text + " ")
				written = start + length + 1
			} else {
				out.WriteString(w.paint(dim, "|"))
				written = start + 1
			}
		}
		start += columnWidth
	}
	return out.String()
}
