package report

import (
	"cmp"
	"fmt"
	"slices"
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
	maxProse     = 100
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

// Text draws a failure for a terminal: its message, cause and fix, a table of steps
// with a column for each thread, the culprits' code, blocked threads and calls. It
// leaves the replay token to the caller, who knows the command to print.
func Text(f *trace.Failure, s Style) string {
	s.Width = cmp.Or(s.Width, 120)
	w := &textWriter{execution: describe(f), Style: s}
	head, rest := w.message()
	w.line(w.paint(red, w.headline()+":"), " ", strings.Join(head, "\n    "))
	w.paragraph("Cause: ", w.cause().String())
	w.fix()
	if rest != nil {
		w.line("\n    ", strings.Join(rest, "\n    "))
	}
	w.table()
	w.threads()
	w.culprits()
	w.blocked()
	w.calls()
	return w.String()
}

func (w *textWriter) line(parts ...string) {
	w.WriteString(strings.TrimRight(strings.Join(parts, ""), " "))
	w.WriteByte('\n')
}

// paragraph wraps text after a heading.
func (w *textWriter) paragraph(heading, text string) {
	if text == "" {
		return
	}
	w.WriteString("\n" + w.paint(bold, strings.TrimSpace(heading)))
	column := width(heading)
	for word := range strings.FieldsSeq(text) {
		if column += 1 + width(word); column > min(w.Width, maxProse) {
			w.WriteString("\n   ")
			column = 4 + width(word)
		}
		w.WriteString(" " + word)
	}
	w.line()
}

func (w *textWriter) fix() {
	if r := w.remedy(); r != nil {
		w.paragraph("Fix: ", r.Summary)
		for _, c := range r.Changes {
			w.line("    ", c.Place, ": ", w.paint(bold, c.Change))
			if c.Code != "" {
				w.line("        ", c.Code)
			}
		}
	}
}

func (w *textWriter) threads() {
	if lines := w.origins(); lines != nil {
		w.line("\n  ", strings.Join(lines, "\n  "))
	}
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
	quoted := map[string]bool{}
	for _, step := range w.visible {
		if !w.isCulprit(step) && !slices.Contains(w.unfolded, step) {
			continue
		}
		for _, at := range []trace.Source{w.Steps[step].Caller, w.where(step)} {
			if code := w.code(at); code != "" && !quoted[w.place(at)] && len(quoted) < maxTextQuote {
				if len(quoted) == 0 {
					w.line()
				}
				quoted[w.place(at)] = true
				w.line(w.mark(w.isCulprit(step)), w.place(at), ": ", code)
			}
		}
	}
}

func (w *textWriter) blocked() {
	waits, cause := w.waits(), w.cause().String()
	if len(waits) > 0 {
		w.line("\n", w.paint(bold, "Blocked at the end:"))
	}
	for _, wait := range waits[:min(len(waits), maxTextList)] {
		if sentence := w.sentence(wait); strings.Contains(cause, sentence) {
			w.line("  ", w.threadName(wait.thread))
		} else {
			w.line("  ", sentence)
		}
		for _, frame := range w.stack(wait.thread) {
			w.line("      ", frame)
		}
	}
	w.more(len(waits)-maxTextList, "more thread")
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
		w.line(w.mark(call.Culprit), pad(w.threadName(call.Thread), nameWidth), "  ", pad(callLabel(call), labelWidth), "  ", w.callSpan(call))
	}
	w.more(len(w.Calls)-len(calls), "more call")
}

func (w *textWriter) more(n int, noun string) {
	if n > 0 {
		w.line(w.paint(dim, fmt.Sprintf("  ... %s ...", Plural(n, noun))))
	}
}
