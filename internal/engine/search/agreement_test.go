package search_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/engine/search"
)

var (
	programs  = flag.Int("programs", 300, "random programs on which to compare the searches")
	firstSeed = flag.Uint64("first", 0, "the seed of the first of them")
	size      = flag.Int("size", 4, "instructions in each of them")
)

// eachProgram runs compare on random programs, which take turns at the models.
func eachProgram(t *testing.T, extra int, compare func(p *toy, c search.Config) error, favoured ...int) {
	const mostRuns = 3000
	skipped := 0
	for i := range uint64(*programs) {
		seed := *firstSeed + i
		p, description := generate(seed, *size+extra, favoured)
		c := search.Config{Model: model.Model(max(0, int(seed%7)-2)), MaxSteps: 2000}
		tooLarge := false
		c.Enough = func(s search.Stats) bool {
			tooLarge = tooLarge || s.Executions+s.Discarded+s.Dropped > mostRuns
			return tooLarge
		}
		if err := compare(p, c); tooLarge {
			skipped++
		} else if err != nil {
			t.Errorf("seed %d, %v,%s: %v", seed, c.Model, description, err)
		}
	}
	if skipped > *programs/10 {
		t.Errorf("%d programs were too large to compare", skipped)
	}
}

// must returns the executions of the search that has just ended.
func (p *toy) must(_ search.Stats, err error) map[string]int {
	if err != nil {
		return map[string]int{err.Error(): -1}
	}
	return p.seen
}

func differences(got, want map[string]int) error {
	for _, m := range []map[string]int{got, want} {
		for execution := range m {
			if got[execution] != want[execution] || want[execution] < 0 {
				return fmt.Errorf("%q was seen %d times, want %d", execution, got[execution], want[execution])
			}
		}
	}
	return nil
}

func once(executions map[string]int) map[string]int {
	set := maps.Clone(executions)
	for execution, n := range set {
		set[execution] = min(n, 1)
	}
	return set
}

func TestExhaustiveAgreesWithInterleaving(t *testing.T) {
	eachProgram(t, 0, func(p *toy, c search.Config) error {
		want := p.must(search.Interleaving(t.Context(), p, c))
		races := p.races
		got := p.must(search.Exhaustive(t.Context(), p, c))
		return cmp.Or(differences(got, want), differences(p.races, races))
	})
}

func TestConfirmingLosesNoOutcomeAndNoRace(t *testing.T) {
	var full, reduced int64
	eachProgram(t, 0, func(p *toy, c search.Config) error {
		p.byOutcome = true
		all, err := search.Exhaustive(t.Context(), p, c)
		outcomes, races := once(p.shapes), p.races
		c.Retries = true
		for _, c.Symmetry = range []bool{true, false} {
			some, again := search.Exhaustive(t.Context(), p, c)
			if err := cmp.Or(err, again, differences(once(p.shapes), outcomes), differences(p.races, races)); err != nil {
				return fmt.Errorf("symmetry %t: %w", c.Symmetry, err)
			}
			if !c.Symmetry {
				full, reduced = full+all.Executions+all.Discarded, reduced+some.Executions+some.Discarded
			}
		}
		return nil
	}, retryToggle, retryTouching, retryTouching, tryIncrement, claimAndTouch)
	if reduced >= full {
		t.Errorf("%d runs became %d", full, reduced)
	}
}

func TestSymmetryLosesNoExecution(t *testing.T) {
	var full, reduced, distinct int
	eachProgram(t, 1, func(p *toy, c search.Config) error {
		all := p.must(search.Exhaustive(t.Context(), p, c))
		want := once(p.shapes)
		c.Symmetry = true
		if _, err := search.Exhaustive(t.Context(), p, c); err != nil {
			return err
		}
		if !p.byOutcome {
			full, reduced, distinct = full+len(all), reduced+len(p.seen), distinct+len(want)
		}
		return differences(once(p.shapes), want)
	})
	t.Logf("%d executions, %d up to symmetry, %d explored", full, distinct, reduced)
	if reduced > distinct+distinct/4 { // a tie ends at a Spawn, and racing writes may show one twice
		t.Error("symmetry left too many")
	}
}

func TestUnitsAddUp(t *testing.T) {
	eachProgram(t, 1, func(p *toy, c search.Config) error {
		c.Symmetry, c.Retries = p.ticks == 0, true
		want, got := p.must(search.Exhaustive(t.Context(), p, c)), map[string]int{}
		for part := range 2 {
			c.Claim = func(unit int) bool { return unit%2 == part }
			for execution, n := range p.must(search.Exhaustive(t.Context(), p, c)) {
				got[execution] += n
			}
		}
		if p.byOutcome {
			got = once(got)
		}
		return differences(got, want)
	})
}

func TestAGenerousBoundFindsEverything(t *testing.T) {
	eachProgram(t, -1, func(p *toy, c search.Config) error {
		want := p.must(search.Exhaustive(t.Context(), p, c))
		return differences(p.must(search.Bounded(t.Context(), p, c, 100)), want)
	})
}

// A sample keeps its fruitless rounds, so this also shows that leaving them out loses nothing.
func TestSamplesInventNothing(t *testing.T) {
	eachProgram(t, 0, func(p *toy, c search.Config) error {
		p.byOutcome = true
		all := p.must(search.Exhaustive(t.Context(), p, c))
		for execution := range p.must(search.Sample(t.Context(), p, c, search.Mixed(1), 60)) {
			if all[execution] != 1 {
				return fmt.Errorf("a sample gave %q", execution)
			}
		}
		return nil
	})
}

// counted is a Strategy that reads only the newest writes, and counts its preemptions.
type counted struct {
	search.Strategy
	running     graph.Thread
	preemptions int
}

func (*counted) Staleness(int) int { return 0 }

func (c *counted) Thread(ready []graph.Thread) graph.Thread {
	t := c.Strategy.Thread(ready)
	if t != c.running && slices.Contains(ready, c.running) {
		c.preemptions++
	}
	c.running = t
	return t
}

func TestABoundCoversEveryScheduleWithinIt(t *testing.T) {
	eachProgram(t, 0, func(p *toy, c search.Config) error {
		p.byOutcome = true
		within := map[int]map[string]int{}
		for seed := range uint64(20) {
			s := &counted{Strategy: search.PCT(seed)}
			sampled := p.must(search.Sample(t.Context(), p, c, s, 1))
			if s.preemptions > 2 {
				continue
			}
			if within[s.preemptions] == nil {
				within[s.preemptions] = p.must(search.Bounded(t.Context(), p, c, s.preemptions))
			}
			for execution := range sampled {
				if within[s.preemptions][execution] != 1 {
					return fmt.Errorf("a schedule with %d preemptions gave %q", s.preemptions, execution)
				}
			}
		}
		return nil
	})
}
