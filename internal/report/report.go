// Package report draws a failing execution as text, as a web page or as a
// Graphviz graph.
package report

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Case is a failure with the name of the test that it comes from.
type Case struct {
	Title   string
	Failure *trace.Failure
}

// Harmless escapes whatever in text could move a terminal's cursor, break a
// line or reverse the writing direction.
func Harmless(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if piece := text[:size]; unicode.IsGraphic(r) && (r != utf8.RuneError || size > 1) {
			out.WriteString(piece)
		} else {
			out.WriteString(strings.Trim(strconv.Quote(piece), `"`))
		}
		text = text[size:]
	}
	return out.String()
}

// harmlessLines is Harmless for a message, which keeps its lines and indents.
func harmlessLines(text string) []string {
	text = strings.NewReplacer("\r\n", "\n", "\t", "    ").Replace(text)
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	for i, line := range lines {
		lines[i] = Harmless(line)
	}
	return lines
}

// shorten cuts text to at most limit characters.
func shorten(text string, limit int) string {
	if utf8.RuneCountInString(text) <= limit {
		return text
	}
	return string([]rune(text)[:limit-3]) + "..."
}

// Plural returns a count with its noun, as in "2 steps".
func Plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}
