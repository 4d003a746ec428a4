package main

import (
	"encoding/json"
	"math"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/report"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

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
	Cause         string   `json:"cause,omitempty"`
	Fix           []change `json:"fix,omitempty"`
	FixVerdict    string   `json:"fix_verdict,omitempty"`
	ExpectedFault string   `json:"expected_fault,omitempty"`
	Reason        string   `json:"reason,omitempty"`
	Estimate      string   `json:"estimate,omitempty"`
	Warnings      []string `json:"warnings,omitempty"`
	Shard         string   `json:"shard,omitempty"`
}

// change is one of the orderings that a record's fix would change.
type change struct {
	File      string `json:"file"`
	Line      int    `json:"line"`
	Operation string `json:"operation"`
	From      string `json:"from"`
	To        string `json:"to"`
}

func (rec *record) explain(f *trace.Failure) {
	if rec.Cause = report.Cause(f); f.Fix == nil {
		return
	}
	rec.FixVerdict = f.Fix.Verdict
	for _, c := range f.Fix.Changes {
		rec.Fix = append(rec.Fix, change{c.File, c.Line, string(c.Operation), c.Order.String(), c.To.String()})
	}
}

func (t *table) printRecord(r driver.Row) {
	rec := record{
		Package: r.Package, Test: r.Test, Model: r.Model, Verdict: string(r.Verdict), Executions: r.Executions,
		Seconds: math.Round(r.Elapsed.Seconds()*1e6) / 1e6, Reason: r.Reason, Estimate: r.Estimate, Warnings: r.Warnings, Shard: t.shard(),
	}
	switch f := r.Failure; {
	case r.Verdict == harness.Failed:
		rec.Kind, rec.Replay, rec.Message = string(f.Kind), f.Token, f.Message
		rec.explain(f)
	case r.Verdict.Passed() && r.Expected:
		rec.ExpectedFault, rec.Replay = string(f.Kind), f.Token
	}
	_ = json.NewEncoder(t.stdout).Encode(rec) // a closed pipe ends the run by its signal
}
