package suite

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/bench/internal/contender"
	"github.com/viewfront/viewfront/bench/internal/results"
)

func TestTurnsAlternateAndTheBestBackoffIsKept(t *testing.T) {
	var order []string
	entry := func(name, backoff string, ns float64) contender.Entry {
		return contender.Entry{Name: name, Backoff: backoff, Measure: func(time.Duration) (results.Sample, error) {
			order = append(order, name+backoff)
			return results.Sample{results.Time: ns}, nil
		}}
	}
	h := Heat{Load: pair, Turns: 4, Entries: []contender.Entry{entry("a", "", 99), entry("b", "1", 50), entry("b", "2", 10), entry("b", "3", 10.5)}}
	series, err := h.run(t.Context())
	if err != nil || len(series) != 2 || series[1].Backoff != "2" || len(series[0].Figures[results.Time]) != 4 {
		t.Fatalf("got %+v, %v", series, err)
	}
	if got, want := strings.Join(order, " "), "a b1 b2 b3 b1 b2 b3 a b2 b3 a b3 a b2"; got != want {
		t.Errorf("turns: %s, want %s", got, want)
	}
}

func TestAFaultOrAHangEndsTheRun(t *testing.T) {
	defer func(old time.Duration) { patience = old }(patience)
	for want, c := range map[string]struct {
		patience time.Duration
		measure  func(time.Duration) (results.Sample, error)
	}{
		"lost":  {time.Minute, func(time.Duration) (results.Sample, error) { return nil, errors.New("lost") }},
		"stuck": {time.Millisecond, func(time.Duration) (results.Sample, error) { <-t.Context().Done(); return nil, nil }},
	} {
		patience = c.patience
		_, err := Heat{Load: pair, Turns: 1, Entries: []contender.Entry{{Name: "Leaky", Measure: c.measure}}}.run(t.Context())
		if err == nil || !strings.Contains(err.Error(), "Leaky (queue: 1×1, capacity 1024): "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func planned(t *testing.T, s Selection) (entries []string) {
	t.Helper()
	s.Shapes, _ = ParseShapes(DefaultShapes)
	heats, err := Plan(s)
	if err != nil {
		t.Fatal(err)
	}
	for _, h := range heats[1:] {
		for _, e := range h.Entries {
			entries = append(entries, fmt.Sprint(h.Load, ": ", e.Name))
		}
	}
	return slices.Compact(entries)
}

func TestTheDefaultPlanCoversEveryTarget(t *testing.T) {
	all := planned(t, Selection{})
	for _, target := range Targets {
		for _, name := range []string{target.Ours, target.Peer} {
			// lscq does not run on every architecture.
			if name != contender.LSCQ && !slices.Contains(all, fmt.Sprint(target.Load, ": ", name)) {
				t.Errorf("%s: %s is not planned", target.Name, name)
			}
		}
	}
}

func TestSelections(t *testing.T) {
	got := planned(t, Selection{Targets: regexp.MustCompile("ring-1x1")})
	if want := []string{"1×1, capacity 1024: Ring", "1×1, capacity 1024: channel", "1×1, capacity 1024: xsync MPMC"}; !slices.Equal(got, want) {
		t.Errorf("by target: %q", got)
	}
	got = planned(t, Selection{Structures: []string{"EXCHANGER"}, Loads: regexp.MustCompile("goroutines$")})
	if want := []string{"2 goroutines: Exchanger", "2 goroutines: channel"}; !slices.Equal(got, want) {
		t.Errorf("by structure: %q", got)
	}
}
