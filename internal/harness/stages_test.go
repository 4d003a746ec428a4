//go:build vmem

package harness

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/vmem"
)

// ordinaryCheck returns a check of ordinary Go with a time limit.
func ordinaryCheck(t *testing.T, limit time.Duration) *Check {
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	t.Cleanup(cancel)
	return &Check{t: t, ctx: ctx, config: Config{OrdinaryGo: true}, model: model.SC, modelName: "sc"}
}

// choose makes so many choices of ten, and returns them as the digits of a number.
func choose(main *sim.Thread, digits int) (n int) {
	for range digits {
		n = 10*n + main.Choose(10)
	}
	return n
}

// threeSubtests is a test with subtests of 1,000 executions each, which end by calling then.
func threeSubtests(then func(main *sim.Thread, s Subtests, name string, n int)) func(*sim.Thread, Subtests) {
	return func(main *sim.Thread, s Subtests) {
		for _, name := range []string{"a", "b", "c"} {
			if s.Admit(name) {
				then(main, s, name, choose(main, 3))
			}
		}
	}
}

func TestIndependentSubtestsAdd(t *testing.T) {
	r := ordinaryCheck(t, time.Minute).ExploreSubtests(threeSubtests(func(*sim.Thread, Subtests, string, int) {}))
	if r.Verdict != Verified || r.Executions != 3000 {
		t.Errorf("got %+v, want 3000 verified executions", r)
	}
}

func TestFailureOfOneSubtestReplays(t *testing.T) {
	body := threeSubtests(func(main *sim.Thread, _ Subtests, name string, n int) {
		if name == "a" && n == 987 {
			main.Fail(trace.Assertion, "rare")
		}
	})
	r := ordinaryCheck(t, time.Minute).ExploreSubtests(body)
	if r.Verdict != Failed {
		t.Fatalf("got %+v", r)
	}
	token, err := ParseToken(r.Failure.Token)
	c := ordinaryCheck(t, time.Minute)
	c.token = &token
	if again := c.ExploreSubtests(body); err != nil || again.Verdict != Failed || again.Executions != 1 {
		t.Errorf("the replay gave %+v, %v", again, err)
	}
}

func TestRareEntanglementIsNotVerifiedInParts(t *testing.T) {
	r := ordinaryCheck(t, 500*time.Millisecond).ExploreSubtests(threeSubtests(func(_ *sim.Thread, s Subtests, name string, n int) {
		if name == "a" && n == 987 {
			s.Entangle()
		}
	}))
	if r.Verdict != Incomplete {
		t.Errorf("got %+v for a billion executions", r)
	}
}

func TestSubtestThatFewExecutionsStartIsSearched(t *testing.T) {
	r := ordinaryCheck(t, time.Minute).ExploreSubtests(func(main *sim.Thread, s Subtests) {
		s.Admit("a")
		s.Admit("b")
		if choose(main, 3) == 987 && s.Admit("late") {
			main.Fail(trace.Assertion, "late")
		}
	})
	if r.Verdict != Failed {
		t.Errorf("got %+v", r)
	}
}

func TestVastSearchIsSampledFromTheStart(t *testing.T) {
	// The exhaustive search would keep the first digit at 0 for days.
	runs, stayed := 0, 0
	r := ordinaryCheck(t, time.Hour).Explore("", func(main *sim.Thread) {
		if runs++; choose(main, 15) < 1e14 {
			stayed++
		}
		if runs >= 5000 {
			main.Fail(trace.Assertion, "seen enough")
		}
	})
	if stayed > runs/2 {
		t.Errorf("%d of %d runs began alike: %+v", stayed, runs, r)
	}
}

func TestNoCompleteExecutionIsNoPass(t *testing.T) {
	ends := func(*sim.Thread) {}
	endless := func(main *sim.Thread) { choose(main, 1000) }
	for _, tt := range []struct {
		name   string
		shards int
		body   func(*sim.Thread)
		want   Verdict
	}{
		{"undivided", 0, ends, Incomplete},
		{"none in any shard", 2, endless, Incomplete},
		{"all in another shard", 2, ends, Verified},
	} {
		c := ordinaryCheck(t, time.Minute)
		c.settings.Shards, c.config.MaxSteps = tt.shards, 50
		if r := c.requireExecution(task{body: tt.body}, Result{Verdict: Verified}); r.Verdict != tt.want {
			t.Errorf("%s: got %+v, want %s", tt.name, r, tt.want)
		}
	}
	c := ordinaryCheck(t, time.Minute)
	c.result.Verdict = Verified
	if c.judge(); c.result.Verdict != Incomplete {
		t.Errorf("a check with no search is %s", c.result.Verdict)
	}
}

func TestRowSaysWhenSymmetryApplied(t *testing.T) {
	for noSymmetry, want := range map[bool]string{false: "1 up to symmetry", true: "2 "} {
		c := ordinaryCheck(t, time.Minute)
		c.settings.NoSymmetry = noSymmetry
		c.Explore("", func(main *sim.Thread) {
			var x vmem.Uint32
			x.Store(0, vmem.Relaxed)
			add := func() { x.Add(1, vmem.Relaxed) }
			a, b := main.Go(add), main.GoTwin(add, true)
			main.Join(a)
			main.Join(b)
		})
		if c.remark(); fmt.Sprint(c.result.Executions, " ", c.result.Reason) != want {
			t.Errorf("got %+v, want %q", c.result, want)
		}
	}
}
