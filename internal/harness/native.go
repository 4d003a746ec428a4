package harness

import (
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

const (
	defaultRounds    = 2000
	defaultDuration  = 100 * time.Millisecond
	deepFactor       = 50
	defaultHangAfter = 20 * time.Second

	// unwindTime is how long the other threads get to end after one has failed.
	// They may be waiting for something that it will now never do.
	unwindTime = time.Second
)

// Native repeats body on real goroutines.
func Native(t testing.TB, c Config, body func(*T)) {
	t.Helper()
	if why := c.WhyNotNative(); why != "" {
		t.Logf("stress: not run on hardware: %s; run it with -tags vmem", why)
		return
	}
	h := &hardware{config: c, outcomes: map[string]int64{}, failed: make(chan fault, 1)}
	found := h.run(body)
	way := "hardware"
	if raceDetector {
		way = "hardware, with the race detector"
	}
	rounds := h.rounds.Load()
	switch {
	case found == nil && c.ExpectFault:
		t.Logf("stress: %d rounds on %s; the expected fault did not show", rounds, way)
	case found == nil:
		t.Logf("stress: %d rounds on %s%s", rounds, way, describeOutcomes(h.outcomes))
	case c.ExpectFault:
		// Any kind counts: on hardware a seeded race shows as whatever it breaks.
		t.Logf("stress: round %d on %s showed the expected fault: %s", rounds, way, firstLine(found.message))
	default:
		t.Errorf("stress: %s in round %d on %s:\n%s", found.kind, rounds, way, found.message)
	}
}

// WhyNotNative says why a run on hardware would mislead or do harm, or returns "".
func (c *Config) WhyNotNative() string {
	// The native back end is at least as strong as these models, and no others.
	admitsHardware := func(m string) bool { return m == "rc11" || m == "ra" || m == "tso" }
	switch {
	case len(c.Models) > 0 && !slices.ContainsFunc(c.Models, admitsHardware):
		return "it is written for " + strings.Join(c.Models, " and ") + ", and hardware may be weaker"
	case c.ExpectFault && raceDetector:
		return "the race detector would fail the test for its seeded fault"
	case c.expects(trace.Deadlock) || c.expects(trace.Livelock):
		return "its seeded fault could leave goroutines stuck"
	}
	return ""
}

type fault struct {
	kind    trace.Kind
	message string
}

// hardware is a series of rounds on real goroutines.
type hardware struct {
	config   Config
	ctx      context.Context
	rounds   atomic.Int64 // begun
	outcomes map[string]int64
	failed   chan fault // holds the first fault
	faulty   atomic.Bool
}

// run repeats body until it has done its rounds, fails or hangs.
func (h *hardware) run(body func(*T)) *fault {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	h.ctx = ctx
	done := make(chan struct{})
	go func() {
		defer close(done)
		h.repeat(body)
	}()

	hangAfter := h.config.HangAfter
	if hangAfter <= 0 {
		hangAfter = defaultHangAfter
	}
	watch := time.NewTicker(max(hangAfter/4, time.Millisecond))
	defer watch.Stop()
	var found fault
	for seen, since := int64(0), time.Now(); found.kind == ""; {
		select {
		case found = <-h.failed:
		case <-done:
			if len(h.failed) == 0 {
				return nil
			}
		case <-watch.C:
			if n := h.rounds.Load(); n != seen {
				seen, since = n, time.Now()
			} else if time.Since(since) >= hangAfter {
				found = fault{"hang", fmt.Sprintf("the round has not ended after %v. Its goroutines:\n\n%s", hangAfter, roundStacks())}
			}
		}
	}
	cancel()
	select {
	case <-done:
	case <-time.After(unwindTime):
	}
	return &found
}

func (h *hardware) repeat(body func(*T)) {
	rounds, limit := int64(defaultRounds), defaultDuration
	switch {
	case h.config.Rounds > 0:
		rounds, limit = int64(h.config.Rounds), 1<<62
	case h.config.FromBytes:
		rounds = 1 // a fuzzer wants many inputs, not many rounds
	case Deep():
		rounds, limit = rounds*deepFactor, limit*deepFactor
	}
	start := time.Now()
	for n := int64(0); n < rounds && time.Since(start) < limit && !h.faulty.Load() && h.ctx.Err() == nil; n++ {
		h.rounds.Add(1)
		newRound(h, n).run(body)
	}
}

// roundStacks returns the stacks of the goroutines that belong to rounds.
func roundStacks() string {
	buf := make([]byte, 1<<20)
	stacks := strings.Split(string(buf[:runtime.Stack(buf, true)]), "\n\n")
	stacks = slices.DeleteFunc(stacks, func(s string) bool { return !strings.Contains(s, "harness.(*round).thread") })
	return strings.Join(stacks, "\n\n")
}

// describeOutcomes lists outcomes with their counts, as the end of a log line.
func describeOutcomes(counts map[string]int64) string {
	const most = 32
	var b strings.Builder
	for i, outcome := range slices.Sorted(maps.Keys(counts)) {
		if i == most {
			fmt.Fprintf(&b, "\nand %d more outcomes", len(counts)-most)
			break
		}
		fmt.Fprintf(&b, "\n%8d  %s", counts[outcome], outcome)
	}
	return b.String()
}

func firstLine(s string) string {
	line, _, _ := strings.Cut(s, "\n")
	return line
}
