//go:build !vmem

package harness_test

import (
	"testing"
	"time"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestRoundsRunOneAtATime(t *testing.T) {
	rounds := 0 // the race detector objects if rounds overlap
	record(t, func(t *stress.T) {
		var inner int
		t.Go(func() { t.Go(func() { inner = 1 }) })
		t.Wait()
		t.Go(func() { rounds += inner })
		t.Outcome("done")
	}, stress.Rounds(50)).passes("50 rounds on hardware", "50  done")
	if rounds != 50 {
		t.Errorf("%d rounds ended, want 50", rounds)
	}
}

func TestHardwareFailures(t *testing.T) {
	record(t, func(t *stress.T) {
		t.Logf("context")
		t.Go(func() { t.Errorf("lost %d", 7) })
	}).fails("assertion in round 1", "context", "native_test.go:30: lost 7")
	record(t, func(t *stress.T) { t.Go(func() { panic("oops") }) }).fails("panic in round 1", "oops")
	record(t, func(t *stress.T) { t.Outcome("b") }, stress.Outcomes("a")).fails(`outcome "b" is not one of ["a"]`)
	record(t, func(t *stress.T) {
		t.Go(func() { <-t.Context().Done() })
		t.Fatal("stop")
		panic("Fatal returned")
	}).fails("stop")
}

func TestHangIsReported(t *testing.T) {
	record(t, func(t *stress.T) {
		var p vmem.Parker
		t.Go(func() { _ = p.Park(t.Context()) })
	}, stress.HangAfter(50*time.Millisecond)).fails("hang in round 1", "TestHangIsReported")
}

func TestHardwareNeedNotShowEverything(t *testing.T) {
	record(t, func(*stress.T) {}, stress.ExpectFault(stress.Assertion), stress.Rounds(3)).passes()
	record(t, func(t *stress.T) { t.Outcome("a") }, stress.Outcomes("a", "b"), stress.MustReach("c"), stress.Rounds(3)).passes()
}

func TestSeededFaultsDoNoHarmOnHardware(t *testing.T) {
	record(t, func(t *stress.T) {
		var p vmem.Plain[int]
		t.Go(func() { p.Set(1) })
		t.Go(func() { p.Set(2) })
	}, stress.ExpectFault(stress.Race), stress.Rounds(20)).passes()
	record(t, func(*stress.T) { select {} }, stress.ExpectFault(stress.Deadlock)).passes("not run on hardware")
	record(t, func(t *stress.T) { t.Error("weaker than sc") }, stress.Models("sc")).passes("not run on hardware")
}
