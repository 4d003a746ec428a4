package driver

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/viewfront/viewfront/internal/harness"
)

func TestRunPatternIsNarrowedToOneTest(t *testing.T) {
	for pattern, want := range map[string]string{
		"":               "^TestRing$",
		"Ring/small":     "^TestRing$/small",
		"/small":         "^TestRing$/small",
		"Stack":          "",
		"Stack/a|Ring/b": "^TestRing$/b",
		"(Stack|Ring)/b": "^TestRing$/b",
		"R[/i]ng/(a|b)":  "^TestRing$/(a|b)",
		"Ring/a|Test/b":  "^TestRing$/a|^TestRing$/b",
	} {
		if got := (Options{Run: pattern}).testFlag("TestRing"); got != want {
			t.Errorf("-run %q gave %q, want %q", pattern, got, want)
		}
	}
}

func TestExitCode(t *testing.T) {
	for _, tt := range []struct {
		verdicts []harness.Verdict
		broken   bool
		want     int
	}{
		{nil, false, 2},
		{[]harness.Verdict{harness.Verified, harness.Sampled}, false, 0},
		{[]harness.Verdict{harness.Verified}, true, 2},
		{[]harness.Verdict{harness.Incomplete, harness.Verified}, false, 3},
		{[]harness.Verdict{harness.Incomplete, harness.Refused}, false, 2},
		{[]harness.Verdict{harness.Refused, harness.Failed, harness.Incomplete}, true, 1},
	} {
		var rows []Row
		for _, v := range tt.verdicts {
			rows = append(rows, Row{Result: harness.Result{Verdict: v}})
		}
		if got := ExitCode(rows, tt.broken); got != tt.want {
			t.Errorf("%v, broken=%v: got %d, want %d", tt.verdicts, tt.broken, got, tt.want)
		}
	}
}

// worker is a process that is only a record of the replies sent to it.
type worker struct {
	process
	replies bytes.Buffer
}

func joined(ss *searches) *worker {
	w := new(worker)
	w.stdin = &w.replies
	ss.handle(&w.process, harness.Message{Kind: harness.JoinSearch, Search: "s"})
	return w
}

func (w *worker) leave(ss *searches, v harness.Verdict, units int) {
	ss.handle(&w.process, harness.Message{Kind: harness.LeaveSearch, Search: "s", Units: units, Result: harness.Result{Verdict: v, Executions: 5}})
}

func (w *worker) last() (r harness.Reply) {
	lines := bytes.Split(bytes.TrimSpace(w.replies.Bytes()), []byte("\n"))
	_ = json.Unmarshal(lines[len(lines)-1], &r)
	return r
}

func TestSearchEndsWhenAllHaveLeft(t *testing.T) {
	ss := newSearches()
	a, b := joined(ss), joined(ss)
	a.leave(ss, harness.Verified, 9)
	late := joined(ss)
	if a.last().Result != nil || late.replies.Len() > 0 {
		t.Fatal("there was a result while a worker was still searching")
	}
	b.leave(ss, harness.Verified, 9)
	for _, w := range []*worker{a, b, late, joined(ss)} {
		if r := w.last().Result; r == nil || r.Verdict != harness.Verified || r.Executions != 10 {
			t.Errorf("got %+v, want 10 verified executions", r)
		}
	}
}

func TestDoubtfulSearchIsNotVerified(t *testing.T) {
	for name, end := range map[string]func(*searches, *worker){
		"a worker dies":              func(ss *searches, w *worker) { ss.exited(&w.process) },
		"workers count other units":  func(ss *searches, w *worker) { w.leave(ss, harness.Verified, 8) },
		"a worker runs out of time":  func(ss *searches, w *worker) { w.leave(ss, harness.Incomplete, 3) },
		"a worker finds the failure": func(ss *searches, w *worker) { w.leave(ss, harness.Failed, 3) },
	} {
		ss := newSearches()
		a, b := joined(ss), joined(ss)
		a.leave(ss, harness.Verified, 9)
		end(ss, b)
		if r := a.last().Result; r == nil || !r.Stop() {
			t.Errorf("when %s: got %+v", name, r)
		}
	}
}

func TestFailureStopsTheOtherWorkers(t *testing.T) {
	ss := newSearches()
	a, b := joined(ss), joined(ss)
	a.leave(ss, harness.Failed, 1)
	if got := b.last(); got.Abandon != "s" {
		t.Errorf("got %+v", got)
	}
}

func TestWaitingWorkerEndsTheSearchAtItsTimeLimit(t *testing.T) {
	ss := newSearches()
	a, b := joined(ss), joined(ss)
	a.leave(ss, harness.Verified, 9)
	ss.handle(&a.process, harness.Message{Kind: harness.TimeUp, Search: "s", Result: harness.Result{Verdict: harness.Incomplete}})
	if got := b.last(); got.Abandon != "s" {
		t.Errorf("got %+v", got)
	}
}
