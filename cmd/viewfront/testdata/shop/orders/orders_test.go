package orders

import (
	"context"
	"flag"
	"fmt"
	"os"
	"testing"

	"example.com/shop/helper"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestNotStress(t *testing.T) { t.Fatal("check ran a test that does not use stress") }

func TestPassRelease(t *testing.T) { stress.Run(t, messagePassing(vmem.Release)) }

func TestPassThroughHelper(t *testing.T) {
	var s interface{ Check(*testing.T) } = helper.Suite{}
	s.Check(t)
}

func TestPassTwoRuns(t *testing.T) {
	fmt.Print("output with no newline")
	stress.Run(t, func(t *stress.T) { storeBuffering(t) })
	stress.Run(t, func(t *stress.T) { tickets(t, 3, 1) })
}

func TestPassParallel(t *testing.T) {
	for name, threads := range map[string]int{"two": 2, "three": 3} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stress.Run(t, func(t *stress.T) { tickets(t, threads, 2) })
		})
	}
}

func TestPassTwoModels(t *testing.T) {
	stress.Run(t, func(t *stress.T) { storeBuffering(t) }, stress.Models("sc", "tso"))
}

func TestPassOutcomes(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		a, b := storeBuffering(t)
		t.Outcomef("%d%d", a, b)
	}, stress.Outcomes("00", "01", "10", "11"))
}

func TestPassExpected(t *testing.T) {
	stress.Run(t, messagePassing(vmem.Relaxed), stress.ExpectFault(stress.Assertion))
}

// absorbing lets a test check that stress.Run fails, without failing itself.
type absorbing struct {
	testing.TB
	failed bool
}

func (a *absorbing) Errorf(string, ...any) { a.failed = true }

func TestPassAbsorbedFailure(t *testing.T) {
	a := &absorbing{TB: t}
	if stress.Run(a, messagePassing(vmem.Relaxed)); !a.failed {
		t.Error("the fault was missed")
	}
}

func TestPassSkipped(t *testing.T) {
	t.Skip("not today")
	stress.Run(t, messagePassing(vmem.Relaxed))
}

func FuzzPass(f *testing.F) {
	f.Add([]byte{1, 2, 3})
	f.Fuzz(func(t *testing.T, data []byte) { stress.Run(t, messagePassing(vmem.Release), stress.FromBytes(data)) })
}

// The Large tests last long enough for a second worker to join.

func TestLargeCount(t *testing.T) { stress.Run(t, func(t *stress.T) { tickets(t, 3, 4) }) }

func TestLargeOutcomes(t *testing.T) {
	stress.Run(t, func(t *stress.T) { t.Outcomef("%d", tickets(t, 3, 4)) },
		stress.Outcomes("4", "5", "6", "7", "8", "9", "10", "11", "12"))
}

func TestLargeOwnTally(t *testing.T) {
	seen := map[uint32]bool{}
	stress.Run(t, func(t *stress.T) { seen[tickets(t, 3, 4)] = true })
	if len(seen) != 9 {
		t.Errorf("saw %v", seen)
	}
}

// TestSpeedup is only for the figure in docs/command.md.
func TestSpeedup(t *testing.T) { stress.Run(t, func(t *stress.T) { tickets(t, 3, 5) }) }

type tally struct{ runs int }

func (c *tally) count() { c.runs++ }

func TestHiddenTally(t *testing.T) {
	var c tally
	stress.Run(t, func(t *stress.T) { tickets(t, 3, 4); c.count() })
	if c.runs < 34650 {
		t.Errorf("saw %d executions", c.runs)
	}
}

func TestFailSecondRun(t *testing.T) {
	t.Run("a b", func(t *testing.T) {
		stress.Run(t, messagePassing(vmem.Release))
		stress.Run(t, messagePassing(vmem.Relaxed))
	})
}

func TestFailPanic(t *testing.T) { stress.Run(t, func(t *stress.T) { t.Go(func() { panic("oops") }) }) }

func TestFailRace(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var p vmem.Plain[int]
		t.Go(func() { p.Set(1) })
		p.Get()
	})
}

func TestFailDeadlock(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var p vmem.Parker
		_ = p.Park(context.Background())
	})
}

func TestFailAfterRun(t *testing.T) {
	stress.Run(t, messagePassing(vmem.Release))
	t.Error("too late")
}

func TestFailBeforeRun(t *testing.T) {
	t.Fatal("too early")
	stress.Run(t, messagePassing(vmem.Release))
}

func TestFailOuterT(t *testing.T) {
	stress.Run(t, func(*stress.T) { t.Error("the wrong t") })
}

func TestFailToSkip(t *testing.T) { stress.Run(t, func(*stress.T) { t.Skip() }) }

func TestFailInCleanup(t *testing.T) {
	t.Cleanup(func() { panic("in cleanup") })
	stress.Run(t, messagePassing(vmem.Release))
}

func TestFailByExit(t *testing.T) {
	stress.Run(t, messagePassing(vmem.Release))
	os.Exit(7)
}

func TestFailOneSubtest(t *testing.T) {
	t.Run("good", func(t *testing.T) { stress.Run(t, messagePassing(vmem.Release)) })
	t.Run("bad", func(t *testing.T) { stress.Run(t, messagePassing(vmem.Release)); t.Fail() })
}

func TestEndless(t *testing.T) {
	if path := os.Getenv("SHOP_PID_FILE"); path != "" {
		_ = os.WriteFile(path, fmt.Append(nil, os.Getpid()), 0o600)
	}
	t.TempDir()
	stress.Run(t, func(t *stress.T) { tickets(t, 8, 8) })
}

var greeting = flag.String("greeting", "", "")

func TestArguments(t *testing.T) {
	given := fmt.Sprintln(testing.Short(), *greeting, flag.Args())
	stress.Run(t, func(t *stress.T) { t.Errorf("%s", given) })
}

func TestVastSubtests(t *testing.T) {
	for _, name := range []string{"a", "b", "c"} {
		t.Run(name, func(t *testing.T) { stress.Run(t, func(t *stress.T) { tickets(t, 8, 8) }) })
	}
	t.Run("small", func(t *testing.T) { stress.Run(t, messagePassing(vmem.Release)) })
}

func TestVastThenSmall(t *testing.T) {
	stress.Run(t, func(t *stress.T) { tickets(t, 8, 8) })
	stress.Run(t, messagePassing(vmem.Relaxed))
}

// TestShallow fails on a choice that a depth-first search would not live to change.
func TestShallow(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		second := t.Choose(2) == 1
		if tickets(t, 8, 8); second {
			t.Errorf("the second choice")
		}
	})
}

func TestMedium(t *testing.T) { stress.Run(t, func(t *stress.T) { tickets(t, 3, 3) }) }

func TestExactTally(t *testing.T) {
	var c tally
	stress.Run(t, func(t *stress.T) { t.Choose(1000); c.count() })
	if c.runs != 1000 {
		t.Errorf("saw %d executions", c.runs)
	}
}

func TestStuck(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		for {
		}
	})
}

func TestStuckOutside(t *testing.T) {
	stress.Run(t, messagePassing(vmem.Release))
	select {}
}
