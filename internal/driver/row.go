package driver

import (
	"time"

	"github.com/viewfront/viewfront/internal/harness"
)

// Row is the conclusion for one test under one model.
type Row struct {
	Package, Test, Model string
	harness.Result
	Elapsed time.Duration
}

// NotBegun is the reason on the row of a test that an interrupt kept from starting.
const NotBegun = "interrupted before it began"

// Skip is a test that chose not to run, or is not written for the model asked for.
type Skip struct{ Package, Test, Reason string }

// Progress is how far a running test has come.
type Progress struct {
	Package, Test, Model string
	Executions           int64
	Elapsed              time.Duration // in the current search
}

// Observer receives what [Run] learns, one call at a time. Any field may be nil.
type Observer struct {
	Row      func(Row) // in the order of the packages and their tests, with parallel ones last; on a budget, as each is settled
	Skip     func(Skip)
	Progress func(running []Progress, testsDone, tests int) // a few times a second
}

// The command's exit codes.
const (
	ExitPassed     = 0
	ExitFailed     = 1
	ExitUnusable   = 2 // bad usage or input, a build error, no test, or code that cannot be simulated
	ExitIncomplete = 3
)

// ExitCode returns the code for these rows; broken says that something else,
// such as a package's build, went wrong. A failure outranks everything.
func ExitCode(rows []Row, broken bool) int {
	var worst harness.Result
	for _, r := range rows {
		worst.Add(harness.Result{Verdict: r.Verdict})
	}
	switch {
	case worst.Verdict == harness.Failed:
		return ExitFailed
	case worst.Verdict == harness.Refused || broken || len(rows) == 0:
		return ExitUnusable
	case worst.Verdict == harness.Incomplete:
		return ExitIncomplete
	}
	return ExitPassed
}
