// Package report presents results: as text, as a page with plots, and in the manual.
package report

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/viewfront/viewfront/bench/internal/results"
)

// A table is one view of a run, in no particular markup.
type table struct {
	key   string // what the manual calls it
	Title string
	Head  []string
	Rows  [][]string
}

func (t *table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

// WriteText prints every table that has rows.
func WriteText(w io.Writer, r results.Results) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, run := range r.Runs {
		fmt.Fprintf(out, "%s, GOMAXPROCS=%d\n", r.Machine, run.Procs)
		for _, t := range tables(run) {
			fmt.Fprintf(out, "\n%s\n", t.Title)
			for _, row := range append([][]string{t.Head}, t.Rows...) {
				fmt.Fprintf(out, "  %s\n", strings.Join(row, "\t"))
			}
		}
		fmt.Fprintln(out)
	}
	return out.Flush()
}

func (t table) markdown() string {
	var out strings.Builder
	line := func(cells []string) {
		for _, cell := range cells {
			out.WriteString("| " + strings.NewReplacer("|", `\|`, "<", "&lt;", "\n", " ").Replace(cell) + " ")
		}
		out.WriteString("|\n")
	}
	line(t.Head)
	out.WriteString(strings.Repeat("|---", len(t.Head)) + "|\n")
	for _, row := range t.Rows {
		line(row)
	}
	return out.String()
}

// number gives three significant digits, without an exponent.
func number(v float64) string {
	if v <= 0 || math.IsInf(v, 0) {
		return fmt.Sprint(v)
	}
	return strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(v)))), 64)
}

// figure gives a median and its spread.
func figure(s *results.Series, u results.Unit) string {
	if s == nil {
		return "–"
	}
	return fmt.Sprintf("%s ±%.0f%%", number(s.Median(u)), 100*s.Spread(u))
}

// speedup returns the throughput of ours over that of peer. On a busy runtime, speed that
// was taken from the goroutines that compute does not count.
func speedup(ours, peer *results.Series) float64 {
	ratio := peer.Median(results.Time) / ours.Median(results.Time)
	if computing := ours.Median(results.Computing); computing > 0 {
		ratio *= min(1, peer.Median(results.Computing)/computing)
	}
	return ratio
}

// times formats a ratio. It rounds down, so that a missed target never looks met.
func times(ratio float64) string {
	if ratio >= 10 {
		return fmt.Sprintf("%.1f×", math.Floor(ratio*10+1e-9)/10)
	}
	return fmt.Sprintf("%.2f×", math.Floor(ratio*100+1e-9)/100)
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "missed"
}

// driven names a contender with the backoff that served it best.
func driven(s *results.Series) string {
	if s.Backoff == "" {
		return s.Contender
	}
	return s.Contender + " (" + s.Backoff + ")"
}
