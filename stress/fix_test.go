//go:build vmem

package stress_test

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// failing keeps the report of a check that is meant to fail.
type failing struct {
	testing.TB
	report string
}

func (f *failing) Errorf(format string, args ...any) { f.report += fmt.Sprintf(format, args...) }

// reportOf returns the report with single spaces, so that it does not matter where lines wrap.
func reportOf(t *testing.T, body func(*stress.T)) string {
	f := &failing{TB: t}
	if stress.Run(f, body, stress.Models("rc11")); f.report == "" {
		t.Skip("the check is not for the model asked for")
	}
	return strings.Join(strings.Fields(f.report), " ")
}

func passing(store, load vmem.Order) func(*stress.T) {
	return func(t *stress.T) {
		var data vmem.Plain[int]
		var ready vmem.Bool
		t.Go(func() {
			data.Set(1)
			ready.Store(true, store)
		})
		if ready.Load(load) {
			data.Get()
		}
	}
}

func buffering(fence vmem.Order) func(*stress.T) {
	return func(t *stress.T) {
		var flags [2]vmem.Bool
		var saw [2]bool
		for i := range 2 {
			t.Go(func() {
				flags[i].Store(true, vmem.Relaxed)
				vmem.Fence(fence)
				saw[i] = flags[1-i].Load(vmem.Relaxed)
			})
		}
		if t.Wait(); !saw[0] && !saw[1] {
			t.Errorf("neither saw the other")
		}
	}
}

// relay passes data along two links, all four of whose ends are relaxed.
func relay(t *stress.T) {
	var data vmem.Plain[int]
	var first, second vmem.Bool
	t.Go(func() {
		data.Set(1)
		first.Store(true, vmem.Relaxed)
	})
	t.Go(func() {
		if first.Load(vmem.Relaxed) {
			second.Store(true, vmem.Relaxed)
		}
	})
	if second.Load(vmem.Relaxed) {
		data.Get()
	}
}

func waiting(t *stress.T) {
	var data vmem.Plain[int]
	var ready vmem.Bool
	t.Go(func() {
		data.Set(1)
		ready.Store(true, vmem.Release)
		vmem.WakeAll(&ready)
	})
	vmem.Wait(context.Background(), &ready, false, vmem.Relaxed)
	data.Get()
}

func TestFixIsTheSmallestChange(t *testing.T) {
	const release, acquire = "store Release, not Relaxed", "load Acquire, not Relaxed"
	for name, c := range map[string]struct {
		body func(*stress.T)
		want []string
	}{
		"release": {passing(vmem.Relaxed, vmem.Acquire), []string{release}},
		"acquire": {passing(vmem.Release, vmem.Relaxed), []string{acquire}},
		"both":    {passing(vmem.Relaxed, vmem.Relaxed), []string{acquire, release}},
		"fence":   {buffering(vmem.AcqRel), []string{"fence SeqCst, not AcqRel"}},
		"no-op":   {buffering(vmem.Relaxed), []string{"fence SeqCst, not Relaxed"}},
		"four":    {relay, []string{acquire, acquire, release, release}},
		"wait":    {waiting, []string{acquire}},
	} {
		t.Run(name, func(t *testing.T) {
			report := reportOf(t, c.body)
			var got []string
			for _, match := range regexp.MustCompile(`fix_test.go:\d+: make the (\w+ \w+, not \w+)`).FindAllStringSubmatch(report, -1) {
				got = append(got, match[1])
			}
			if slices.Sort(got); !slices.Equal(got, c.want) || !strings.Contains(report, "With it the test is verified") {
				t.Errorf("the fix is %q, want %q, in: %s", got, c.want, report)
			}
		})
	}
}

func TestNoFixForAFaultOfLogic(t *testing.T) {
	report := reportOf(t, func(t *stress.T) {
		var n vmem.Int64
		increment := func() { n.Store(n.Load(vmem.Relaxed)+1, vmem.Relaxed) }
		t.Go(increment)
		increment()
		if t.Wait(); n.Load(vmem.Relaxed) != 2 {
			t.Errorf("an increment was lost")
		}
	})
	if !strings.Contains(report, "No change of orderings is enough") {
		t.Error(report)
	}
}

type waiter struct {
	next    vmem.MarkedPointer[waiter]
	waiting vmem.Bool
}

func TestTraceUsesTheUsersNames(t *testing.T) {
	report := reportOf(t, func(t *stress.T) {
		var tail vmem.Pointer[waiter]
		arrive := func() {
			n := new(waiter)
			n.waiting.Store(true, vmem.SeqCst)
			if ahead := tail.Swap(n, vmem.SeqCst); ahead != nil {
				ahead.next.Store(n, true, vmem.SeqCst)
				t.Errorf("second")
			}
		}
		arrive()
		t.Go(arrive)
	})
	for _, want := range []string{"waiter#1.waiting = true", "waiter#2.waiting = true", "tail: waiter#1 -> waiter#2",
		"waiter#1.next = waiter#2 (marked)", "arrive started at fix_test.go:"} {
		if !strings.Contains(report, want) {
			t.Errorf("no %q in: %s", want, report)
		}
	}
}
