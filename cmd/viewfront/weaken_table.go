package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/report"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/internal/weaken"
	"github.com/viewfront/viewfront/vmem"
)

// siteTable prints the trials of "viewfront weaken" as they end, as text or as JSON.
type siteTable struct {
	*console
	settings     *weakening
	places, what int // the widths of those columns
	done, total  int
	counts       map[weaken.Verdict]int
	unexplained  int
	example      string // a command that replays a failure
}

func newSiteTable(c *console, w *weakening, trials []weaken.Trial) *siteTable {
	t := &siteTable{console: c, settings: w, total: len(trials), counts: map[weaken.Verdict]int{}}
	for _, trial := range trials {
		t.places, t.what = max(t.places, len(t.place(trial))), max(t.what, len(t.change(trial)))
	}
	c.status(fmt.Sprintf("0/%d tried", t.total))
	return t
}

// place returns where a trial's sites are, as -site takes it.
func (t *siteTable) place(trial weaken.Trial) string {
	s := trial.Sites[0]
	path := s.File
	if here, err := os.Getwd(); err == nil {
		if rel, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(rel) {
			path = rel
		}
	}
	if t.settings.files {
		return path
	}
	return fmt.Sprintf("%s:%d:%d", path, s.Line, s.Column)
}

func (t *siteTable) change(trial weaken.Trial) string {
	s := trial.Sites[0]
	switch {
	case t.settings.files:
		return fmt.Sprintf("every %s (%d) -> Relaxed", s.Order, len(trial.Sites))
	case s.Order == 0:
		return fmt.Sprintf("%s with a variable order", s.Operation)
	case len(trial.Sites) > 1:
		return fmt.Sprintf("%s %s (%d) -> %s", s.Operation, s.Order, len(trial.Sites), t.target(trial))
	}
	return fmt.Sprintf("%s %s -> %s", s.Operation, s.Order, t.target(trial))
}

func (t *siteTable) target(trial weaken.Trial) string {
	if trial.To == vmem.Relaxed && trial.Sites[0].Operation == trace.Fence && !t.settings.files {
		return "none"
	}
	return trial.To.String()
}

// stays returns the reason for keeping a site. No comment excuses a whole file.
func (t *siteTable) stays(trial weaken.Trial) string {
	if t.settings.files {
		return ""
	}
	return trial.Sites[0].Stays
}

func (t *siteTable) row(trial weaken.Trial) {
	t.done++
	t.counts[trial.Verdict]++
	if trial.Verdict == weaken.NotReached || trial.Verdict == weaken.NotShown && t.stays(trial) == "" {
		t.unexplained++
	}
	if t.settings.json {
		t.printRecord(trial)
	} else {
		t.printLine(trial)
	}
	t.status(fmt.Sprintf("%d/%d tried", t.done, t.total))
}

func (t *siteTable) printLine(trial weaken.Trial) {
	const verdicts = len(weaken.NotShown)
	if t.done == 1 {
		fmt.Fprintf(t.stdout, "%-*s  %-*s  %-*s  %s\n", verdicts, "VERDICT", t.places, "SITE", t.what, "CHANGE", "EVIDENCE")
	}
	color, evidence, e := yellow, "", trial.Evidence
	switch trial.Verdict {
	case weaken.Needed:
		color, evidence = green, fmt.Sprintf("%s in %s (%s) %s", e.Failure.Kind, e.Test, e.Model, e.Failure.Token)
		if t.example == "" && e.Failure.Token != "" {
			t.example = t.replayCommand(trial)
		}
	case weaken.NotShown:
		if evidence = fmt.Sprintf("%d passed", trial.Passed); t.stays(trial) != "" {
			color, evidence = green, evidence+"; stays: "+t.stays(trial)
		}
	case weaken.Incomplete:
		evidence = strings.TrimPrefix(e.Test+": "+e.Reason, ": ")
	}
	line := fmt.Sprintf("%-*s  %-*s  %s", t.places, t.place(trial), t.what, t.change(trial), evidence)
	fmt.Fprintf(t.stdout, "%s  %s\n", t.paint(color, fmt.Sprintf("%-*s", verdicts, trial.Verdict)), report.Harmless(strings.TrimSpace(line)))
}

func (t *siteTable) replayCommand(trial weaken.Trial) string {
	words := []string{"viewfront weaken", shellWord(trial.Sites[0].Package), "-site", shellWord(t.place(trial))}
	if t.settings.files {
		words = append(words, "-files")
	}
	if t.settings.options.Deep {
		words = append(words, "-deep")
	}
	if t.settings.tags != "" {
		words = append(words, "-tags", shellWord(t.settings.tags))
	}
	return strings.Join(append(words, "-replay", trial.Evidence.Failure.Token), " ")
}

// siteRecord is a trial as -json prints it.
type siteRecord struct {
	Package   string `json:"package"`
	File      string `json:"file"`
	Line      int    `json:"line,omitempty"`
	Column    int    `json:"column,omitempty"`
	Operation string `json:"operation,omitempty"`
	Call      string `json:"call,omitempty"`
	Sites     int    `json:"sites,omitempty"`
	Order     string `json:"order,omitempty"`
	Weakened  string `json:"weakened,omitempty"`
	Verdict   string `json:"verdict"`
	Passed    int    `json:"passed"`
	Test      string `json:"test,omitempty"`
	Model     string `json:"model,omitempty"`
	Kind      string `json:"kind,omitempty"`
	Replay    string `json:"replay,omitempty"`
	Reason    string `json:"reason,omitempty"`
	Stays     string `json:"stays,omitempty"`
}

func (t *siteTable) printRecord(trial weaken.Trial) {
	s, e := trial.Sites[0], trial.Evidence
	rec := siteRecord{Package: s.Package, File: s.File, Verdict: string(trial.Verdict), Passed: trial.Passed, Test: e.Test, Model: e.Model, Reason: e.Reason, Stays: t.stays(trial)}
	if t.settings.files || len(trial.Sites) > 1 {
		rec.Sites = len(trial.Sites)
	}
	if !t.settings.files {
		rec.Line, rec.Column, rec.Operation, rec.Call = s.Line, s.Column, string(s.Operation), s.Call
	}
	if s.Order != 0 {
		rec.Order, rec.Weakened = s.Order.String(), t.target(trial)
	}
	if trial.Verdict == weaken.Needed {
		rec.Kind, rec.Replay = string(e.Failure.Kind), e.Failure.Token
	}
	_ = json.NewEncoder(t.stdout).Encode(rec) // a closed pipe ends the run by its signal
}

// finish prints the totals and returns the exit code.
func (t *siteTable) finish() int {
	if !t.settings.json {
		var totals []string
		for _, v := range []weaken.Verdict{weaken.Needed, weaken.NotShown, weaken.NotReached, weaken.Incomplete} {
			if t.counts[v] > 0 {
				totals = append(totals, fmt.Sprintf("%d %s", t.counts[v], v))
			}
		}
		fmt.Fprintf(t.stdout, "\n%s\n", strings.Join(totals, ", "))
		if t.example != "" {
			fmt.Fprintf(t.stdout, "To see why a site is needed, replay its token:\n  %s\n", t.example)
		}
	}
	switch {
	case t.settings.strict && t.unexplained > 0:
		fmt.Fprintf(t.stderr, "viewfront: -strict: %d neither needed nor explained\n", t.unexplained)
		return driver.ExitFailed
	case t.counts[weaken.Incomplete] > 0:
		return driver.ExitIncomplete
	}
	return driver.ExitPassed
}
