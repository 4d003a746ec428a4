package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/report"
)

// mostRefusedNames is how many of a cause's tests are named, without -v.
const mostRefusedNames = 5

// position matches a line of Go source, with the file and the line as its groups.
var position = regexp.MustCompile(`([^\s("']+\.go):(\d+)(?::\d+)?`)

// refusal is one cause, with a row for each test that it stops.
type refusal struct {
	cause string
	rows  []driver.Row
}

// refusalsAmong groups the refused rows by the first line of their reason,
// wherever in the source it arose. The commonest cause comes first.
func refusalsAmong(rows []driver.Row) []refusal {
	var groups []refusal
	for _, r := range rows {
		if r.Verdict != harness.Refused {
			continue
		}
		headline, _, _ := strings.Cut(r.Reason, "\n")
		cause := position.ReplaceAllString(headline, "")
		i := slices.IndexFunc(groups, func(g refusal) bool { return g.cause == cause })
		if i < 0 {
			i, groups = len(groups), append(groups, refusal{cause: cause})
		}
		if !slices.ContainsFunc(groups[i].rows, func(o driver.Row) bool { return o.Package == r.Package && o.Test == r.Test }) {
			groups[i].rows = append(groups[i].rows, r)
		}
	}
	slices.SortStableFunc(groups, func(a, b refusal) int { return len(b.rows) - len(a.rows) })
	return groups
}

func (g refusal) heading() string { return "refused: " + report.Plural(len(g.rows), "test") }

func (t *table) printRefusals(w io.Writer, rows []driver.Row) {
	for _, g := range refusalsAmong(rows) {
		first := g.rows[0]
		fmt.Fprintf(w, "\n--- %s\n%s", g.heading(), t.details(first, report.Style{}, map[string]string{}))
		for i, r := range g.rows {
			if i == mostRefusedNames && !t.session.verbose {
				fmt.Fprintf(w, "    and %d more; -v names them all\n", len(g.rows)-i)
				break
			}
			line := t.names[r.Package] + " " + r.Test
			if at := position.FindString(r.Reason); at != position.FindString(first.Reason) {
				line += " at " + at
			}
			fmt.Fprintln(w, "   ", report.Harmless(line))
		}
	}
}
