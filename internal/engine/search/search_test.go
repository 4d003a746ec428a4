package search_test

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/engine/search"
)

var (
	x, y = shared(0), shared(1)
	sc   = search.Config{Model: model.SC}
)

func threads(routines ...routine) *toy {
	p := new(toy)
	for _, r := range routines {
		p.families = append(p.families, family{1, r})
	}
	return p
}

func twins(n int, kinds ...int) *toy {
	var code []instruction
	for _, kind := range kinds {
		code = append(code, instruction{kind: kind, strength: 1})
	}
	return &toy{families: []family{{n, interpret(code)}}}
}

func TestLocksCostNoWastedRuns(t *testing.T) {
	for symmetry, want := range map[bool]int64{false: 90, true: 15} {
		stats, err := search.Exhaustive(t.Context(), twins(3, criticalSection, criticalSection), search.Config{Symmetry: symmetry})
		if err != nil || stats.Executions != want || stats.Discarded+stats.Dropped != 0 || stats.Symmetric != symmetry {
			t.Errorf("symmetry %t: %+v, %v; want %d executions and no others", symmetry, stats, err, want)
		}
	}
}

func TestTwinsStayTiedThroughTheirOwnCells(t *testing.T) {
	stats, err := search.Exhaustive(t.Context(), twins(5, ownStore, fence, ownStore, add), search.Config{Symmetry: true})
	if err != nil || stats.Executions != 1 {
		t.Errorf("%+v, %v; want one execution", stats, err)
	}
}

func TestFalseTwinsAreNoticed(t *testing.T) {
	p := &toy{families: []family{{2, func(c *cursor) {
		if c.thread == 1 {
			c.load(x, graph.Relaxed)
		} else {
			c.store(x, 1, graph.Relaxed)
		}
	}}}}
	if _, err := search.Exhaustive(t.Context(), p, search.Config{Symmetry: true}); err != search.ErrAsymmetric {
		t.Errorf("got %v", err)
	}
}

func TestSerialAccessesMayComeBetweenTwins(t *testing.T) {
	for gap, want := range map[cell]error{y: nil, x: search.ErrAsymmetric} {
		p := threads(func(c *cursor) {
			for i := range 3 {
				c.update(gap, graph.Add, 1, graph.Serial)
				c.spawn(func(c *cursor) { c.update(x, graph.Add, 1, graph.Serial) }, i > 0)
			}
		})
		if stats, err := search.Exhaustive(t.Context(), p, search.Config{Symmetry: true}); err != want || err == nil && stats.Executions != 1 {
			t.Errorf("%v: %+v, %v", gap, stats, err)
		}
	}
}

func TestEachPreemptionShowsMore(t *testing.T) {
	// The reader sees three values only if both threads are interrupted often enough.
	p := threads(func(c *cursor) {
		for v := range uint64(3) {
			c.store(x, v+1, graph.SeqCst)
		}
	}, func(c *cursor) {
		c.load(x, graph.SeqCst)
		c.load(x, graph.SeqCst)
	})
	p.byOutcome = true
	for execution, least := range map[string]int{"|3 3 |a=3": 0, "|1 1 |a=3": 1, "|0 3 |a=3": 1, "|1 3 |a=3": 2, "|1 2 |a=3": 3} {
		for bound := range 4 {
			if found := p.must(search.Bounded(t.Context(), p, sc, bound))[execution] == 1; found != (bound >= least) {
				t.Errorf("with %d preemptions, %q found: %t", bound, execution, found)
			}
		}
	}
}

func TestEstimatesHoldTheTruth(t *testing.T) {
	for name, p := range map[string]*toy{
		"locks":   twins(2, slices.Repeat([]int{criticalSection}, 6)...),
		"retries": twins(3, retryIncrement, retryIncrement),
		"readers": twins(4, load, add),
	} {
		truth, _ := search.Exhaustive(t.Context(), p, search.Config{})
		stats, err := search.Estimate(t.Context(), p, search.Config{}, 1, time.Hour)
		n, size := float64(truth.Executions), stats.Size
		if err != nil || size.Low > n || size.Low < n/10 || size.High < n || size.High > n*10 || size.Exceeds(time.Hour) {
			t.Errorf("%s: %+v, %v; there are %v", name, size, err, n)
		}
	}
}

func TestAVastSearchIsSeenAtOnce(t *testing.T) {
	stats, err := search.Estimate(t.Context(), twins(6, slices.Repeat([]int{add}, 20)...), sc, 1, time.Hour)
	if err != nil || !stats.Size.Exceeds(time.Hour) || stats.Executions > 8 || !strings.HasPrefix(stats.Size.String(), "more than") {
		t.Errorf("%+v, %v", stats, err)
	}
}

func TestSizesInWords(t *testing.T) {
	for size, want := range map[search.Size]string{
		{}:                       "",
		{Low: 12, High: 12}:      "12 executions",
		{Low: 1, High: 3.2}:      "about 1 to 4 executions",
		{Low: 5900, High: 91000}: "about 5,000 to 100,000 executions",
		{Low: 3.4e7}:             "more than 30 million executions",
	} {
		if got := size.String(); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}

// One thread's read must wait out a hundred steps that have nothing to do with it.
func TestPartialOrderSamplesWaitOutUnrelatedSteps(t *testing.T) {
	p := threads(func(c *cursor) {
		for range 100 {
			c.store(y, 1, graph.SeqCst)
		}
		c.store(x, 1, graph.SeqCst)
	}, func(c *cursor) {
		c.load(x, graph.SeqCst)
	})
	p.byOutcome = true
	hits := func(s search.Strategy) (n int) {
		p.judge = func(p *toy) error {
			if p.outcome(2) == "1 " {
				n++
			}
			return nil
		}
		search.Sample(t.Context(), p, sc, s, 200)
		return n
	}
	if pos, mixed := hits(search.POS(1)), hits(search.Mixed(1)); pos < 30 || mixed < 10 {
		t.Errorf("of 200 samples, %d of POS and %d of Mixed saw the write", pos, mixed)
	}
}

// searches holds one of each kind, with whether it samples.
var searches = map[string]struct {
	run     func(context.Context, search.Program) (search.Stats, error)
	samples bool
}{
	"exhaustive": {run: func(ctx context.Context, p search.Program) (search.Stats, error) {
		return search.Exhaustive(ctx, p, sc)
	}},
	"bounded": {run: func(ctx context.Context, p search.Program) (search.Stats, error) {
		return search.Bounded(ctx, p, sc, 2)
	}},
	"estimate": {run: func(ctx context.Context, p search.Program) (search.Stats, error) {
		return search.Estimate(ctx, p, sc, 1, time.Hour)
	}},
	"random": {sampling(search.Random), true},
	"PCT":    {sampling(search.PCT), true},
	"POS":    {sampling(search.POS), true},
	"mixed":  {sampling(search.Mixed), true},
}

func sampling(strategy func(uint64) search.Strategy) func(context.Context, search.Program) (search.Stats, error) {
	return func(ctx context.Context, p search.Program) (search.Stats, error) {
		return search.Sample(ctx, p, sc, strategy(1), 200)
	}
}

func TestEverySearchHonoursTheProgram(t *testing.T) {
	chooses := func(op graph.Op) *toy {
		op.Kind = graph.Choose
		return threads(func(c *cursor) { c.do(op) })
	}
	seeded := errors.New("seeded")
	for name, s := range searches {
		t.Run(name, func(t *testing.T) {
			want := func(p *toy, executions ...string) {
				t.Helper()
				if got := slices.Sorted(maps.Keys(p.must(s.run(t.Context(), p)))); !slices.Equal(got, executions) {
					t.Errorf("got %q, want %q", got, executions)
				}
			}
			want(chooses(graph.Op{Operand: 4, Value: 2, Forced: true}), "?2")
			want(chooses(graph.Op{Operand: 2, Rare: true}), "?0", "?1")
			if few := chooses(graph.Op{Operand: 3, Expected: 2}); s.samples {
				want(few, "?0", "?1", "?2")
			} else {
				want(few, "?0", "?1")
			}

			p := twins(2, add)
			p.judge = func(*toy) error { return search.ErrDiscard }
			if stats, err := s.run(t.Context(), p); err != nil || stats.Executions != 0 || stats.Discarded == 0 {
				t.Errorf("discarding gave %+v, %v", stats, err)
			}
			p.judge = func(*toy) error { return seeded }
			if _, err := s.run(t.Context(), p); err != seeded {
				t.Errorf("a fault gave %v", err)
			}
		})
	}
}

func TestSamplesLetOthersPastAThreadThatYields(t *testing.T) {
	p := threads(func(c *cursor) {
		for c.load(x, graph.SeqCst) == 0 && !c.stopped {
			c.do(graph.Op{Kind: graph.Signal, Yield: true})
		}
	}, func(c *cursor) { c.store(x, 1, graph.SeqCst) })
	for seed := range uint64(3) {
		if _, err := search.Sample(t.Context(), p, search.Config{Model: model.SC, MaxSteps: 200}, search.Mixed(seed), 100); err != nil {
			t.Error(err)
		}
	}
}

func TestWaitersAtABarrierAreNotRunInVain(t *testing.T) {
	const n = 5
	p := &toy{families: []family{{n, func(c *cursor) {
		c.update(x, graph.Add, 1, graph.AcqRel)
		c.until(func() bool { return c.load(x, graph.Acquire) == n })
	}}}}
	if stats, err := search.Exhaustive(t.Context(), p, search.Config{}); err != nil || stats.Executions != 120 || stats.Discarded != 0 {
		t.Errorf("%+v, %v; want 120 executions, and none discarded", stats, err)
	}
}

func TestTheFirstSampleMakesNoRareChoice(t *testing.T) {
	p := threads(func(c *cursor) {
		for range 50 {
			c.do(graph.Op{Kind: graph.Choose, Operand: 2, Rare: true})
		}
	})
	c := search.Config{Enough: func(s search.Stats) bool { return s.Executions > 0 }}
	for seed := range uint64(20) {
		search.Sample(t.Context(), p, c, search.Mixed(seed), 2)
		if p.seen[strings.Repeat("?0", 50)] == 0 {
			t.Errorf("seed %d: %v", seed, p.seen)
		}
	}
}

func TestASampleRunsEveryThreadOfACrowd(t *testing.T) {
	const n = 3 * 48
	p := twins(n, criticalSection)
	p.byOutcome = true
	seen := p.must(search.Sample(t.Context(), p, sc, search.Mixed(1), 3))
	if want := strings.Repeat("|0 ", n)[1:]; len(seen) != 1 || seen[want] != 1 {
		t.Errorf("got %v", seen)
	}
}
