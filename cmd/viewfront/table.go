package main

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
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
	dirs    map[string]string // each package's folder
	column  int               // the width of those names
	began   time.Time
	headed  bool
	skips   []driver.Skip
}

func newTable(c *console, s *session, packages []driver.Package, began time.Time) *table {
	t := &table{console: c, session: s, names: map[string]string{}, column: len("PACKAGE"), began: began, dirs: map[string]string{}}
	here, _ := os.Getwd()
	for _, p := range packages {
		name := p.ImportPath
		if rel, err := filepath.Rel(here, p.Dir); err == nil && rel != "." && filepath.IsLocal(rel) {
			name = "./" + filepath.ToSlash(rel)
		}
		t.names[p.ImportPath], t.dirs[p.ImportPath] = name, p.Dir
		t.column = max(t.column, len(name))
	}
	return t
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
	if r.Estimate != "" && r.Verdict != harness.Failed {
		remark = strings.TrimPrefix(remark+"; the whole search has "+r.Estimate, "; ")
	}
	if remark != "" {
		remark = "  (" + report.Harmless(remark) + ")"
	}
	fmt.Fprintf(t.stdout, "%s  %-5s  %10d  %7.2f  %-*s  %s%s\n", t.paint(color, fmt.Sprintf("%-10s", r.Verdict)),
		r.Model, r.Executions, r.Elapsed.Seconds(), t.column, t.names[r.Package], report.Harmless(r.Test), remark)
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
		parts = append(parts, fmt.Sprintf("%s.%s %d executions", path.Base(p.Package), report.Harmless(p.Test), p.Executions))
	}
	t.status(strings.Join(parts, " | "))
}
