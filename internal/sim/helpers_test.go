package sim_test

import (
	"fmt"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

type thread = sim.Thread

const (
	rlx = sim.Relaxed
	acq = sim.Acquire
	rel = sim.Release
	sc  = sim.SeqCst
)

// parallel runs each function as a thread, and joins them.
func parallel(t *thread, tasks ...func(*thread)) {
	var threads []*thread
	for _, task := range tasks {
		threads = append(threads, t.Go(func() { task(sim.Current()) }))
		if t.Tracing() {
			threads[len(threads)-1].SetName(fmt.Sprint("thread ", len(threads)))
		}
	}
	for _, u := range threads {
		t.Join(u)
	}
}

// wantOutcomes checks that body passes, and returns exactly the given values.
func wantOutcomes[T any](t *testing.T, o sim.Options, body func(*thread) T, want ...string) sim.Result {
	t.Helper()
	seen := map[string]bool{}
	result := sim.Explore(t.Context(), o, func(t *thread) {
		outcome := fmt.Sprint(body(t))
		t.Run().OnComplete(func() *sim.Violation {
			seen[outcome] = true
			return nil
		})
	})
	if result.Verdict != sim.Verified && result.Verdict != sim.Sampled {
		t.Fatalf("%v: %s %+v", result.Verdict, result.Reason, result.Failure)
	}
	if got := slices.Sorted(maps.Keys(seen)); !slices.Equal(got, want) {
		t.Errorf("outcomes %q, want %q", got, want)
	}
	return result
}

// wantFailure checks that body fails, and that its token replays the same trace.
func wantFailure(t *testing.T, o sim.Options, kind trace.Kind, body func(*thread)) *trace.Failure {
	t.Helper()
	result := sim.Explore(t.Context(), o, body)
	if result.Verdict != sim.Failed || result.Failure.Kind != kind {
		t.Fatalf("%v %s %+v, want a failure of kind %s", result.Verdict, result.Reason, result.Failure, kind)
	}
	again := sim.Explore(t.Context(), sim.Options{Search: sim.Replay, Token: result.Failure.Token, OrdinaryGo: o.OrdinaryGo}, body)
	if again.Failure == nil || again.Failure.Message != result.Failure.Message || !reflect.DeepEqual(again.Failure.Steps, result.Failure.Steps) {
		t.Errorf("the replay gave %v %s\n%+v, want\n%+v", again.Verdict, again.Reason, again.Failure, result.Failure)
	}
	return result.Failure
}

func wantVerdict(t *testing.T, o sim.Options, verdict sim.Verdict, reason string, body func(*thread)) sim.Result {
	t.Helper()
	result := sim.Explore(t.Context(), o, body)
	if result.Verdict != verdict || !strings.Contains(result.Reason, reason) {
		t.Errorf("%v %q %+v, want %v with %q", result.Verdict, result.Reason, result.Failure, verdict, reason)
	}
	return result
}

// below returns the place so many lines below its caller, as messages give it.
func below(lines int) string {
	_, file, line, _ := runtime.Caller(1)
	return fmt.Sprintf("%s:%d", file, line+lines)
}
