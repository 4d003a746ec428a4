package suite

import (
	"context"
	"fmt"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/viewfront/viewfront/bench/internal/contender"
	"github.com/viewfront/viewfront/bench/internal/results"
)

// patience is how long a turn may overrun before it counts as stuck.
var patience = 30 * time.Second

// Run measures the heats at the current GOMAXPROCS. Before each it tells
// progress the fraction done. On an error it returns the heats finished so far.
func Run(ctx context.Context, heats []Heat, progress func(done float64, next results.Load)) (results.Run, error) {
	weight := func(h Heat) float64 { return float64(len(h.Entries)*h.Turns) * h.Length.Seconds() }
	var done, total float64
	for _, h := range heats {
		total += weight(h)
	}
	run := results.Run{Procs: runtime.GOMAXPROCS(0)}
	for _, h := range heats {
		progress(done/total, h.Load)
		series, err := h.run(ctx)
		if err != nil {
			return run, err
		}
		run.Series = append(run.Series, series...)
		done += weight(h)
	}
	return run, nil
}

// A runner is an entry and its figures so far.
type runner struct {
	contender.Entry
	series *results.Series
}

// run gives every entry one turn, then every entry another, so that a slow
// spell of the machine falls on all alike. Each round starts further along.
func (h Heat) run(ctx context.Context) ([]*results.Series, error) {
	var field []runner
	for _, e := range h.Entries {
		field = append(field, runner{e, &results.Series{Load: h.Load, Contender: e.Name, Ours: e.Ours, Backoff: e.Backoff}})
	}
	unit := h.Load.Kind.Main()
	for turn := range h.Turns {
		for i := range field {
			r := field[(i+turn*len(field)/h.Turns)%len(field)]
			sample, err := measure(ctx, r.Entry, h.Length)
			if err != nil {
				return nil, fmt.Errorf("%s (%s): %w", r.Name, h.Load.Name(), err)
			}
			r.series.Add(sample)
		}
		// A backoff whose best turn is worse than another's worst cannot win.
		if turn >= 1 {
			field = without(field, func(r, rival runner) bool {
				return slices.Min(r.series.Figures[unit]) > 1.1*slices.Max(rival.series.Figures[unit])
			})
		}
	}
	field = without(field, func(r, rival runner) bool {
		ours, theirs := r.series.Median(unit), rival.series.Median(unit)
		return ours > theirs || ours == theirs && r.Backoff > rival.Backoff
	})
	series := make([]*results.Series, len(field))
	for i, r := range field {
		series[i] = r.series
	}
	return series, nil
}

// without drops each runner that is beaten by another backoff of its contender.
func without(field []runner, beaten func(r, rival runner) bool) []runner {
	return slices.DeleteFunc(slices.Clone(field), func(r runner) bool {
		return slices.ContainsFunc(field, func(rival runner) bool { return rival.Name == r.Name && beaten(r, rival) })
	})
}

// measure runs one turn, which inherits no garbage from the one before.
func measure(ctx context.Context, e contender.Entry, length time.Duration) (results.Sample, error) {
	type outcome struct {
		sample results.Sample
		err    error
	}
	runtime.GC()
	finished := make(chan outcome, 1)
	go pprof.Do(ctx, pprof.Labels("contender", e.Name), func(context.Context) {
		sample, err := e.Measure(length)
		finished <- outcome{sample, err}
	})
	select {
	case o := <-finished:
		return o.sample, o.err
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(4*length + patience):
		return nil, fmt.Errorf("stuck for %v: an item or a wake-up was lost", patience)
	}
}
