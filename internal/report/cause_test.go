package report

import (
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// failure makes one of steps on the locations x and y, by the threads A, B and C.
func failure(kind trace.Kind, steps ...trace.Step) *trace.Failure {
	f := &trace.Failure{Kind: kind, Model: "sc", Steps: steps,
		Threads: []trace.Thread{{Name: "A"}, {Name: "B"}, {Name: "C"}}, Locations: []trace.Location{{Name: "x"}, {Name: "y"}}}
	for i := range steps {
		s := &steps[i]
		s.ReadsFrom = none
		if s.Location == none {
			continue
		}
		l := &f.Locations[s.Location]
		if len(l.Writes) > 0 && s.Read != "" {
			s.ReadsFrom = l.Writes[len(l.Writes)-1]
		}
		if s.Written != "" {
			l.Writes = append(l.Writes, i)
		}
	}
	return f
}

func TestDeadlockSaysWhoHoldsWhat(t *testing.T) {
	f := failure(trace.Deadlock,
		trace.Step{Thread: 2, Op: "Lock"}, trace.Step{Thread: 2, Op: "Unlock"},
		trace.Step{Thread: 0, Op: "Lock"}, trace.Step{Thread: 1, Op: "Lock", Location: 1},
		trace.Step{Thread: 0, Op: "Lock", Location: 1, Text: "...", Culprit: true}, trace.Step{Thread: 1, Op: "Lock", Text: "...", Culprit: true})
	f.Threads[0].Waiting, f.Threads[1].Waiting = "waits", "waits"
	f.Threads[0].Stack = []trace.Source{{File: "/a/bank.go", Line: 3, Function: "a/bank.move"}, {File: "/a/bank.go", Line: 9, Function: "a/bank.pay"}}
	if got, want := Cause(f), "A waits on y, which B has held since #4. B waits on x, which A has held since #3."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	wantAll(t, Text(f, Style{}), "bank.move  bank.go:3\n      bank.pay  bank.go:9")
	if page := render(t, HTML, Case{"", f}); strings.Count(page, `class="edge wanted"`) != 2 || strings.Count(page, ">held by<") != 2 {
		t.Errorf("the picture is not of a cycle:\n%s", page)
	}
	f.Threads[1].Waiting = ""
	wantAll(t, Cause(f), "which B took at #4 and never released")
}

func TestRaceSaysWhichLocksAreHeld(t *testing.T) {
	f := failure(trace.Race, trace.Step{Op: "RLock", Location: 1}, trace.Step{Op: "write", Culprit: true}, trace.Step{Thread: 1, Op: "read", Culprit: true})
	wantAll(t, Cause(f), "A writes x at #2 and B reads it at #3", "A holds y for reading there, and B holds no lock.")
}

func TestLostUpdateIsPointedOut(t *testing.T) {
	f := failure(trace.Assertion, trace.Step{Op: "load", Read: "0"}, trace.Step{Thread: 1, Op: "add", Read: "0", Written: "1"},
		trace.Step{Op: "store", Written: "1"}, trace.Step{Op: "fail", Location: none, Culprit: true})
	wantAll(t, Cause(f), "A reads x = 0 at #1. Before it acts on that with its store at #3, B gets in between with its add at #2.")
}

func TestLibraryFoldsAndBystandersGo(t *testing.T) {
	inside := trace.Step{Op: "add", Location: 1, Written: "1", Library: "example.com/pool.(*Pool).Put",
		Source: trace.Source{File: "/mod/pool.go", Line: 5}, Caller: trace.Source{File: "/app/app.go", Line: 8}}
	f := failure(trace.Race, trace.Step{Thread: 2, Op: "fence", Location: none}, inside, inside, inside,
		trace.Step{Op: "write", Culprit: true}, trace.Step{Thread: 1, Op: "read", Culprit: true})
	text := Text(f, Style{})
	wantAll(t, text, "#1  app.go:8  pool.(*Pool).Put", "A writes x at #2", "left out, as they play no part: C")
	if strings.Contains(text, "pool.go") || strings.Contains(text, "fence") {
		t.Errorf("too much is shown:\n%s", text)
	}

	// A fault inside the library is not folded away.
	f.Steps[4].Culprit, f.Steps[2].Culprit = false, true
	wantAll(t, Text(f, Style{}), "#2  pool.go:5  add y = 1")
}

func TestOverwrittenWriteIsExplained(t *testing.T) {
	f := failure(trace.Assertion, trace.Step{Op: "store", Written: "1"}, trace.Step{Thread: 1, Op: "store", Written: "2"})
	f.Locations[0].Writes = []int{1, 0}
	wantAll(t, Cause(f), "At #2 B writes x = 2, but that is ordered before the 1 that A wrote at #1", "nothing makes #1 happen before #2")
	wantAll(t, Text(f, Style{}), "(OVERWRITTEN by #1)")
}

func TestGapInACriticalSectionIsPointedOut(t *testing.T) {
	f := failure(trace.Assertion, trace.Step{Op: "Unlock", Source: trace.Source{Line: 1}}, trace.Step{Thread: 1, Op: "Lock"},
		trace.Step{Thread: 1, Op: "Unlock"}, trace.Step{Op: "Lock", Source: trace.Source{Line: 2}})
	wantAll(t, Cause(f), "A lets go of x at #1 and takes it again at #4. In between, B takes it at #2.")

	// It may be why nobody answers.
	f.Kind, f.Threads[0].Waiting = trace.Deadlock, "waits for a receive"
	wantAll(t, Cause(f), "A waits for a receive. A lets go of x at #1")
}
