package report

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Style says how Text may draw.
type Style struct {
	Color bool // use ANSI colours
	Width int  // the width to aim for; 0 means 120
}

// What a reader can take in on a terminal.
const (
	maxTextSteps = 120
	maxTextList  = 40
	maxTextQuote = 6
)

// ANSI attributes.
const (
	bold   = "1"
	dim    = "2"
	red    = "1;31"
	yellow = "33"
)

type textWriter struct {
	execution
	Style
	strings.Builder
}

// Text draws a failure for a terminal: its message, a table of steps with a
// column for each thread, the culprits' code, blocked threads and calls. It
// leaves the replay token to the caller, who knows the command to print.
func Text(f *trace.Failure, s Style) string {
	s.Width = cmp.Or(s.Width, 120)
	w := &textWriter{execution: describe(f), Style: s}
	w.line(w.paint(red, w.headline()+":"), " ", strings.Join(harmlessLines(f.Message), "\n    "))
	w.table()
	w.culprits()
	w.blocked()
	w.calls()
	return w.String()
}

func (w *textWriter) line(parts ...string) {
	w.WriteString(strings.TrimRight(strings.Join(parts, ""), " "))
	w.WriteByte('\n')
}

func (w *textWriter) paint(attribute, text string) string {
	if !w.Color || text == "" {
		return text
	}
	return "\x1b[" + attribute + "m" + text + "\x1b[0m"
}

func (w *textWriter) mark(culprit bool) string {
	if culprit {
		return w.paint(red, ">") + " "
	}
	return "  "
}

func width(text string) int { return utf8.RuneCountInString(text) }

func pad(text string, to int) string { return text + strings.Repeat(" ", max(0, to-width(text))) }

// culprits quotes the code of the marked steps.
func (w *textWriter) culprits() {
	quoted := map[trace.Source]bool{}
	for i := range w.Steps {
		s := &w.Steps[i]
		if !s.Culprit || quoted[s.Source] || len(quoted) == maxTextQuote {
			continue
		}
		if code := w.code(s.Source); code != "" {
			if len(quoted) == 0 {
				w.line()
			}
			quoted[s.Source] = true
			w.line(w.mark(true), w.place(s.Source), ": ", code)
		}
	}
}

func (w *textWriter) blocked() {
	count := 0
	for thread := range w.Threads {
		waiting := w.waiting(thread)
		if t := w.Threads[thread]; waiting == "" || strings.Contains(w.Message, "\n"+t.Name+" "+t.Waiting) {
			continue // it is not blocked, or the message has said so
		}
		if count++; count == 1 {
			w.line("\n", w.paint(bold, "Blocked at the end:"))
		}
		if count <= maxTextList {
			w.line("  ", w.threadName(thread), ": ", waiting)
		}
	}
	w.more(count-maxTextList, "more thread")
}

func (w *textWriter) calls() {
	calls := w.someCalls(maxTextList)
	if len(calls) == 0 {
		return
	}
	w.line("\n", w.paint(bold, "Calls:"))
	nameWidth, labelWidth := 0, 0
	for _, call := range calls {
		nameWidth = max(nameWidth, width(w.threadName(call.Thread)))
		labelWidth = max(labelWidth, min(width(callLabel(call)), maxName))
	}
	for _, call := range calls {
		w.line(w.mark(call.Culprit), pad(w.threadName(call.Thread), nameWidth), "  ", pad(callLabel(call), labelWidth), "  ", callSpan(call))
	}
	w.more(len(w.Calls)-len(calls), "more call")
}

func (w *textWriter) more(n int, noun string) {
	if n > 0 {
		w.line(w.paint(dim, fmt.Sprintf("  ... %s ...", plural(n, noun))))
	}
}
