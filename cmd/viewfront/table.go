package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/report"
)

// table prints rows as they come, as text or as JSON.
type table struct {
	*console
	session *session
	names   map[string]string // a short name for each package, which also works as a pattern
	column  int               // the width of those names
	began   time.Time
	headed  bool
	skips   []driver.Skip
}

func newTable(c *console, s *session, packages []driver.Package) *table {
	t := &table{console: c, session: s, names: map[string]string{}, column: len("PACKAGE"), began: time.Now()}
	here, _ := os.Getwd()
	for _, p := range packages {
		name := p.ImportPath
		if rel, err := filepath.Rel(here, p.Dir); err == nil && rel != "." && filepath.IsLocal(rel) {
			name = "./" + filepath.ToSlash(rel)
		}
		t.names[p.ImportPath] = name
		t.column = max(t.column, len(name))
	}
	return t
}

// record is a row as -json prints it.
type record struct {
	Package       string   `json:"package"`
	Test          string   `json:"test"`
	Model         string   `json:"model"`
	Verdict       string   `json:"verdict"`
	Executions    int64    `json:"executions"`
	Seconds       float64  `json:"seconds"`
	Kind          string   `json:"kind,omitempty"`
	Replay        string   `json:"replay,omitempty"`
	Message       string   `json:"message,omitempty"`
	ExpectedFault string   `json:"expected_fault,omitempty"`
	Reason        string   `json:"reason,omitempty"`
	Warnings      []string `json:"warnings,omitempty"`
	Shard         string   `json:"shard,omitempty"`
}

func (t *table) row(r driver.Row) {
	if t.session.json {
		t.printRecord(r)
		return
	}
	if !t.headed {
		t.headed = true
		fmt.Fprintf(t.stdout, "%-10s  %-5s  %10s  %7s  %-*s  %s\n", "VERDICT", "MODEL", "EXECUTIONS", "SECONDS", t.column, "PACKAGE", "TEST")
	}
	color, remark := yellow, ""
	switch {
	case r.Verdict == harness.Failed:
		color, remark = red, string(r.Failure.Kind)
	case r.Verdict.Passed() && r.Expected:
		color, remark = green, "found the expected "+string(r.Failure.Kind)
	case r.Verdict.Passed():
		color, remark = green, r.Reason
	}
	if remark != "" {
		remark = "  (" + report.Harmless(remark) + ")"
	}
	fmt.Fprintf(t.stdout, "%s  %-5s  %10d  %7.2f  %-*s  %s%s\n", t.paint(color, fmt.Sprintf("%-10s", r.Verdict)),
		r.Model, r.Executions, r.Elapsed.Seconds(), t.column, t.names[r.Package], report.Harmless(r.Test), remark)
}

func (t *table) printRecord(r driver.Row) {
	rec := record{
		Package: r.Package, Test: r.Test, Model: r.Model, Verdict: string(r.Verdict), Executions: r.Executions,
		Seconds: math.Round(r.Elapsed.Seconds()*1e6) / 1e6, Reason: r.Reason, Warnings: r.Warnings, Shard: t.shard(),
	}
	switch f := r.Failure; {
	case r.Verdict == harness.Failed:
		rec.Kind, rec.Replay, rec.Message = string(f.Kind), f.Token, f.Message
	case r.Verdict.Passed() && r.Expected:
		rec.ExpectedFault, rec.Replay = string(f.Kind), f.Token
	}
	_ = json.NewEncoder(t.stdout).Encode(rec) // a closed pipe ends the run by its signal
}

func (t *table) shard() string {
	if o := t.session.options; o.Shards > 0 {
		return fmt.Sprintf("%d/%d", o.Shard+1, o.Shards)
	}
	return ""
}

func (t *table) skip(s driver.Skip) { t.skips = append(t.skips, s) }

func (t *table) progress(running []driver.Progress, done, tests int) {
	parts := []string{fmt.Sprintf("%d/%d tests", done, tests)}
	slices.SortStableFunc(running, func(a, b driver.Progress) int { return int(b.Elapsed.Seconds()) - int(a.Elapsed.Seconds()) })
	for _, p := range running {
		parts = append(parts, fmt.Sprintf("%s.%s %s", path.Base(p.Package), report.Harmless(p.Test), describeProgress(p.Executions, p.Fraction, p.Elapsed)))
	}
	t.status(strings.Join(parts, " | "))
}

// describeProgress says how far a search has come and, once there is something
// to go by, how long the rest may take.
func describeProgress(executions int64, fraction float64, elapsed time.Duration) string {
	text := fmt.Sprintf("%d executions", executions)
	if fraction <= 0 || fraction >= 1 || elapsed < time.Second {
		return text
	}
	left := "days"
	if seconds := elapsed.Seconds() * (1 - fraction) / fraction; seconds < 48*3600 {
		left = (time.Duration(seconds+1) * time.Second).String()
	}
	return fmt.Sprintf("%s, about %.2g%%, %s left", text, min(100*fraction, 99), left)
}

// finish prints the details of the rows that need them, and the totals.
// With -json they go to standard error.
func (t *table) finish(rows []driver.Row) {
	w, style := t.stdout, report.Style{Color: t.color, Width: t.width}
	if t.session.json {
		w, style = t.stderr, report.Style{}
	}
	counts := map[harness.Verdict]int{}
	var executions int64
	for _, r := range rows {
		counts[r.Verdict]++
		executions += r.Executions
		if details := t.details(r, style); details != "" {
			fmt.Fprintf(w, "\n--- %s: %s %s (%s)\n%s", r.Verdict, t.names[r.Package], report.Harmless(r.Test), r.Model, details)
		}
	}
	t.printSkips(w)
	if len(rows) == 0 || t.session.json {
		return
	}
	var totals []string
	for _, v := range []harness.Verdict{harness.Verified, harness.Sampled, harness.Failed, harness.Refused, harness.Incomplete} {
		if counts[v] > 0 {
			totals = append(totals, fmt.Sprintf("%d %s", counts[v], v))
		}
	}
	if len(t.skips) > 0 {
		totals = append(totals, fmt.Sprintf("%d skipped", len(t.skips)))
	}
	fmt.Fprintf(w, "\n%s: %d executions in %.1f s\n", strings.Join(totals, ", "), executions, time.Since(t.began).Seconds())
	if shard := t.shard(); shard != "" {
		fmt.Fprintf(w, "This is shard %s. A test is verified only if every shard says so.\n", shard)
	}
}

func (t *table) printSkips(w io.Writer) {
	if !t.session.verbose {
		return
	}
	for _, s := range t.skips {
		fmt.Fprintf(w, "\n--- skipped: %s %s\n%s\n", t.names[s.Package], report.Harmless(s.Test), report.Harmless(s.Reason))
	}
}

func (t *table) details(r driver.Row, style report.Style) string {
	var b strings.Builder
	s := t.session
	switch {
	case r.Verdict == harness.Failed, r.Verdict.Passed() && r.Expected && (s.verbose || s.options.Replay != ""):
		fmt.Fprintln(&b, strings.TrimRight(report.Text(r.Failure, style), "\n"))
		if r.Failure.Token != "" {
			fmt.Fprintf(&b, "\nReplay: %s\n", t.replayCommand(r))
		}
	case r.Stop() && r.Reason != driver.NotBegun:
		for line := range strings.SplitSeq(r.Reason, "\n") {
			fmt.Fprintln(&b, report.Harmless(line))
		}
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(&b, "warning:", report.Harmless(warning))
	}
	if s.verbose {
		for _, outcome := range slices.Sorted(maps.Keys(r.Outcomes)) {
			fmt.Fprintf(&b, "%8d  %s\n", r.Outcomes[outcome], report.Harmless(outcome))
		}
	}
	return b.String()
}

func (t *table) replayCommand(r driver.Row) string {
	words := []string{"viewfront", t.session.subcommand, shellWord(t.names[r.Package])}
	if t.session.tags != "" {
		words = append(words, "-tags", shellWord(t.session.tags))
	}
	if t.session.options.Deep {
		words = append(words, "-deep")
	}
	return strings.Join(append(words, "-replay", r.Failure.Token), " ")
}

var plainWord = regexp.MustCompile(`^[\w./,:=@+-]+$`)

func shellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
