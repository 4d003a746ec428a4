package driver

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// mostOutput bounds what is kept of one test's output, which is its end.
const mostOutput = 64 << 10

// badFlag matches package flag's complaints.
var badFlag = regexp.MustCompile(`(?m)^(flag provided but not defined|flag needs an argument|bad flag syntax|invalid (boolean )?value .* for (flag )?-).*`)

// transcript is what one test process said, and how it ended.
type transcript struct {
	job   *job
	began time.Time

	rows  []*entry
	skips []Skip

	tests   []string          // in the order in which they began
	status  map[string]string // PASS, FAIL or SKIP, once a test has ended
	output  map[string][]byte // by test; "" for what belongs to none
	speaker string
	ended   bool // package testing printed its last line

	exit     error
	cutShort string // why the driver stopped the process
	unusable error  // why the process could not be run or understood
	tallies  bool   // see harness.KeepTallies
}

// entry is a row in the making. A test may run several checks under one model.
type entry struct {
	Row
	open     bool // a check has begun and not ended
	began    time.Time
	progress int64 // executions in the open check
	wrapped  bool
}

func newTranscript(j *job) *transcript {
	return &transcript{job: j, began: time.Now(), status: map[string]string{}, output: map[string][]byte{}}
}

// text takes a line of output. With -test.v=test2json, package testing puts
// the byte 0x16 before its own lines.
func (t *transcript) text(line string) {
	said, frame, _ := strings.Cut(line, "\x16")
	out := append(t.output[t.speaker], said...)
	if len(out) > 2*mostOutput {
		out = slices.Clone(out[len(out)-mostOutput:])
	}
	t.output[t.speaker] = out

	switch words := strings.Fields(frame); {
	case len(words) == 1 && (words[0] == "PASS" || words[0] == "FAIL"):
		t.ended, t.speaker = true, ""
	case len(words) == 2 && words[1] == "NAME":
		t.speaker = ""
	case len(words) >= 3 && words[0] == "===":
		t.speaker = words[2]
		if words[1] == "RUN" {
			t.tests = append(t.tests, words[2])
		}
	case len(words) >= 3 && words[0] == "---":
		t.status[words[2]] = strings.TrimSuffix(words[1], ":")
	}
}

func (t *transcript) message(m harness.Message) {
	if m.Kind == harness.SkipCheck {
		t.rows = slices.DeleteFunc(t.rows, func(e *entry) bool { return e.open && e.Test == m.Test && e.Model == m.Model })
		t.skip(m.Test, m.Result.Reason)
		return
	}
	if m.Kind == harness.Explaining {
		return
	}
	if m.Kind == harness.KeepTallies {
		t.tallies = true
		return
	}
	e := t.entry(m.Test, m.Model)
	switch m.Kind {
	case harness.BeginCheck:
		e.open, e.began, e.progress = true, time.Now(), 0
	case harness.Advance:
		e.progress = m.Result.Executions
	case harness.EndCheck:
		e.open, e.wrapped = false, m.Wrapped
		e.Add(m.Result)
		e.Elapsed += m.Elapsed
	}
}

func (t *transcript) skip(test, reason string) {
	if !slices.ContainsFunc(t.skips, func(s Skip) bool { return s.Test == test }) {
		t.skips = append(t.skips, Skip{t.job.pkg.ImportPath, test, reason})
	}
}

func (t *transcript) entry(test, model string) *entry {
	for _, e := range slices.Backward(t.rows) {
		if e.Test == test && e.Model == model {
			return e
		}
	}
	e := &entry{Row: Row{Package: t.job.pkg.ImportPath, Test: test, Model: model}}
	t.rows = append(t.rows, e)
	return e
}

// conclude returns the rows, and whether a test failed outside its checks.
// A row passes only if its test is known to have run to its end without failing.
func (t *transcript) conclude() (rows []Row, failedOutside bool) {
	top := t.job.test.Name
	t.rows = slices.DeleteFunc(t.rows, func(e *entry) bool {
		return e.wrapped && !e.open && e.Stop() && t.status[e.Test] == "PASS" // the test wanted that failure
	})
	for _, e := range t.rows {
		if e.open {
			e.Executions += e.progress
			e.Elapsed += time.Since(e.began)
		}
	}
	for _, test := range slices.Backward(t.tests) { // subtests before their parents
		switch {
		case t.status[test] == "SKIP":
			t.skip(test, lastLine(t.said(test)))
		case t.status[test] == "FAIL" && !t.explained(test):
			failedOutside = true
			kind := trace.Assertion
			if !t.ended && t.cutShort == "" && panicked(t.said(test)) {
				kind = trace.Panic
			}
			t.overrule(test, failure(kind, withOutput("the test failed outside the simulator", t.said(test))))
		}
	}

	switch {
	case t.unusable != nil:
		t.overruleUnfinished(harness.Result{Verdict: harness.Refused, Reason: t.unusable.Error()})
	case !t.ended && len(t.tests) == 0 && badFlag.MatchString(t.said("")):
		t.overruleUnfinished(harness.Result{Verdict: harness.Refused, Reason: "the tests do not accept -args: " + badFlag.FindString(t.said(""))})
	case !t.ended && t.cutShort != "":
		t.overruleUnfinished(harness.Result{Verdict: harness.Incomplete, Reason: t.cutShort})
	case t.ended && t.exit != nil && !t.explained(top) && !panicked(t.said(t.speaker)):
		t.overruleUnfinished(failure(trace.Assertion, withOutput(fmt.Sprintf("TestMain failed after the tests had passed (%v)", t.exit), t.said(t.speaker))))
	case !t.ended && !failedOutside || t.exit != nil && !t.explained(top):
		failedOutside = true
		how := cmp.Or(t.exit, fmt.Errorf("exit status 0"))
		t.overruleUnfinished(failure(trace.Panic, withOutput(fmt.Sprintf("the test process crashed (%v)", how), t.said(t.speaker))))
	}
	for _, e := range t.rows {
		if e.open && !e.Stop() {
			e.Add(harness.Result{Verdict: harness.Incomplete, Reason: "the test ended in the middle of the search"})
		}
		rows = append(rows, e.Row)
	}
	return rows, failedOutside
}

// explained reports whether a row already accounts for the failure of test.
func (t *transcript) explained(test string) bool {
	return slices.ContainsFunc(t.rows, func(e *entry) bool {
		return e.Verdict != "" && e.Stop() && (e.Test == test || strings.HasPrefix(e.Test, test+"/"))
	})
}

// overruleUnfinished overrules the tests that had rows and had not ended or,
// if there are none, the top-level test.
func (t *transcript) overruleUnfinished(r harness.Result) {
	var tests []string
	for _, e := range t.rows {
		if (e.open || t.status[e.Test] == "") && !slices.Contains(tests, e.Test) {
			tests = append(tests, e.Test)
		}
	}
	if len(tests) == 0 {
		tests = []string{t.job.test.Name}
	}
	for _, test := range tests {
		t.overrule(test, r)
	}
}

// overrule adds r to every row of test, making one if it has none.
func (t *transcript) overrule(test string, r harness.Result) {
	if !slices.ContainsFunc(t.rows, func(e *entry) bool { return e.Test == test }) {
		t.entry(test, t.job.options.firstModel()).Elapsed = time.Since(t.began)
	}
	for _, e := range t.rows {
		if e.Test == test {
			e.Add(r)
		}
	}
}

// said returns the output of test, and what followed it if the process then died.
func (t *transcript) said(test string) string {
	out := string(t.output[test])
	if !t.ended && t.speaker != test {
		out += string(t.output[t.speaker])
	}
	return strings.TrimRight(out, "\n")
}

func failure(kind trace.Kind, message string) harness.Result {
	return harness.Result{Verdict: harness.Failed, Failure: &trace.Failure{Kind: kind, Message: message}}
}

func withOutput(message, output string) string {
	if output == "" {
		return message
	}
	return message + ":\n" + output
}

func panicked(output string) bool {
	return strings.HasPrefix(output, "panic: ") || strings.Contains(output, "\npanic: ")
}

func lastLine(s string) string { return strings.TrimSpace(s[strings.LastIndexByte(s, '\n')+1:]) }
