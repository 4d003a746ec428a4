//go:build vmem

package harness_test

import (
	"maps"
	"regexp"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func storeBuffering(t *stress.T) (a, b uint32) {
	var x, y vmem.Uint32
	t.Go(func() { x.Store(1, vmem.Relaxed); a = y.Load(vmem.Relaxed) })
	t.Go(func() { y.Store(1, vmem.Relaxed); b = x.Load(vmem.Relaxed) })
	t.Wait()
	return a, b
}

func outcomes(t *stress.T) {
	a, b := storeBuffering(t)
	t.Outcomef("%d%d", a, b)
	if a+b == 0 {
		t.Reach("weak")
	}
}

func assumesSC(t *stress.T) {
	t.Logf("a note")
	if a, b := storeBuffering(t); a+b == 0 {
		t.Errorf("both read 0")
	}
}

func TestWholeSearchAssertions(t *testing.T) {
	record(t, outcomes, stress.Outcomes("00", "01", "10", "11"), stress.MustReach("weak")).passes("simulated under rc11: verified, 4 executions")
	record(t, outcomes, stress.Outcomes("01", "10", "11")).fails(`outcome "00" is not one of`, "VIEWFRONT_REPLAY=")
	record(t, outcomes, stress.Outcomes("00", "01", "10", "11", "22")).fails(`no execution had the outcomes ["22"]`)
	record(t, outcomes, stress.MustReach("weak"), stress.Models("tso", "sc")).fails("tso: verified", `no execution reached ["weak"]`)
	record(t, outcomes, stress.MustReach("never"), stress.Sample(20)).fails("no execution reached")
	record(t, outcomes, stress.MustReach("never"), stress.FromBytes(nil)).passes("sampled, 1 executions")
	record(t, outcomes, stress.MustReach("weak"), stress.Interleavings()).passes("verified")
}

func TestExpectFault(t *testing.T) {
	record(t, assumesSC, stress.ExpectFault()).passes("found the expected assertion")
	record(t, assumesSC, stress.ExpectFault(stress.Race)).fails("expects race, not this assertion")
	record(t, assumesSC, stress.ExpectFault(), stress.Models("sc")).fails("no execution showed the expected fault")
	record(t, func(*stress.T) {
		for x := new(vmem.Uint32); ; {
			x.Add(1, vmem.Relaxed)
		}
	}, stress.ExpectFault(), stress.MaxSteps(100)).fails("incomplete")
}

func TestCollectCountsOnlyCompleteExecutions(t *testing.T) {
	var got map[string]int64
	collect := stress.CollectOutcomes(func(_ string, counts map[string]int64) { got = counts })
	waits := func(t *stress.T) {
		var flag vmem.Bool
		t.Outcome("begun")
		t.Go(func() {
			var b vmem.Backoff
			for b.Reset(); !flag.Load(vmem.Acquire); {
				b.Spin()
			}
		})
		t.Go(func() { flag.Store(true, vmem.Release) })
		t.Outcomef("chose %d", t.Choose(2))
	}
	record(t, waits, collect, stress.Sample(5)).passes()
	if got != nil {
		t.Errorf("a sample was passed off as the whole set: %v", got)
	}
	record(t, waits, collect).passes("verified, 2 executions")
	if want := map[string]int64{"begun": 2, "chose 0": 1, "chose 1": 1}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSettingsFromTheEnvironment(t *testing.T) {
	t.Setenv("VIEWFRONT_MODEL", "sc")
	record(t, outcomes, stress.MustReach("weak")).passes("sc: verified, 3 executions", "no execution reached")
	record(t, assumesSC, stress.Models("tso")).passes("not simulated")
	t.Setenv("VIEWFRONT_SAMPLE", "10")
	record(t, assumesSC, stress.ExpectFault(), stress.Models("sc")).passes("sampled, 10 executions")
	t.Setenv("VIEWFRONT_SAMPLE", "ten")
	record(t, outcomes).fails(`VIEWFRONT_SAMPLE="ten"`)
	t.Setenv("VIEWFRONT_SAMPLE", "")
	record(t, outcomes, stress.Models("arm")).fails(`unknown model "arm"`)
}

// sameName makes two subtests look like two runs of one test.
type sameName struct{ testing.TB }

func (sameName) Name() string { return "TestOne" }

func TestReplayUnderGoTest(t *testing.T) {
	run := func() (first, second *recorder) {
		t.Run("", func(t *testing.T) {
			first, second = &recorder{TB: sameName{t}}, &recorder{TB: sameName{t}}
			stress.Run(first, outcomes)
			stress.Run(second, assumesSC, stress.Models("tso"))
		})
		first.TB, second.TB = t, t
		return first, second
	}
	_, failed := run()
	token := regexp.MustCompile(`VIEWFRONT_REPLAY=(\S+)`).FindStringSubmatch(failed.text)
	if token == nil {
		t.Fatalf("no token in:\n%s", failed.text)
	}
	t.Setenv("VIEWFRONT_REPLAY", token[1])
	other, again := run()
	other.passes("the replay token is for another test")
	again.fails("both read 0", "a note", token[1])
}

func TestWaitJoinsThreadsOfThreads(t *testing.T) {
	record(t, func(t *stress.T) {
		var a, b vmem.Plain[int]
		t.Go(func() { t.Go(func() { a.Set(1) }) })
		t.Go(func() { t.Go(func() { t.Go(func() { b.Set(1) }) }) })
		t.Wait()
		t.Outcomef("%d", a.Get()+b.Get())
	}, stress.Outcomes("2")).passes("verified, 1 executions")
}

func TestMisuseIsRefused(t *testing.T) {
	record(t, func(t *stress.T) { t.Go(t.Wait) }).fails("refused", "only the body may call")
	record(t, func(*stress.T) { stress.Run(t, outcomes) }).fails("refused", "inside a body")
}

func TestCancellationFallsAnywhere(t *testing.T) {
	record(t, func(t *stress.T) {
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		t.Outcomef("%v", vmem.Err(ctx))
	}, stress.Outcomes("<nil>", "context canceled")).passes()
}

var shared vmem.Uint32

func TestParallelTestsShareACell(t *testing.T) {
	for range 4 {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			record(t, func(t *stress.T) {
				for i := range uint32(5) {
					t.Go(func() { shared.Add(i, vmem.Relaxed) })
				}
				t.Wait()
				t.Outcomef("%d", shared.Load(vmem.Relaxed))
			}, stress.Outcomes("10")).passes("120 executions")
		})
	}
}

func TestNoGoroutineIsLeaked(t *testing.T) {
	before := runtime.NumGoroutine()
	record(t, outcomes).passes()
	record(t, assumesSC).fails()
	record(t, func(t *stress.T) { t.Go(func() { _ = new(vmem.Parker).Park(t.Context()) }) }).fails("deadlock")
	for range 100 {
		if runtime.NumGoroutine() <= before {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Errorf("%d goroutines, and %d before", runtime.NumGoroutine(), before)
}

func TestWhatOnlyHooksWouldSeeIsRefused(t *testing.T) {
	record(t, func(*stress.T) {
		go func() {}()
	}).fails("refused", "a go statement", "simulate_test.go:", "viewfront check")
	record(t, func(t *stress.T) {
		c := make(chan int, 1)
		t.Go(func() { c <- 1 })
	}).fails("a channel send")
	record(t, func(t *stress.T) {
		mu := &sync.Mutex{}
		t.Go(func() { mu.Lock() })
	}).fails("this use of sync ")
	var n atomic.Int32
	record(t, func(t *stress.T) {
		t.Go(func() { n.Load() })
	}).fails("this use of sync/atomic")
	record(t, func(t *stress.T) {
		t.Go(func() { n.Add(1) })
		t.Go(func() { n.Load() }) //viewfront:unchecked
		t.Wait()
		n.Store(0)
	}).passes("verified")
}
