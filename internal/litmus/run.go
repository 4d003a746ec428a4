// Package litmus runs litmus tests in herd7's C dialect on the simulator's
// exhaustive search, and prints what herd7 would.
package litmus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

// More workers than this would only repeat the top of the search.
const maxWorkers = 256

// ErrIncomplete marks a search that was stopped. It has no result.
var ErrIncomplete = errors.New("incomplete")

// Options set up a run.
type Options struct {
	Model   model.Model
	Workers int // 0 means one for each core

	// Progress, if set, is called a few times a second during a long search,
	// one call at a time. name is the test's, or from RunFiles the file's.
	Progress func(name string, executions int64)
}

// Run explores every execution of a test.
func Run(ctx context.Context, test *syntax.Test, o Options) (*Result, error) {
	start := time.Now()
	c := &compiler{test: test}
	routines, err := c.compile(0)
	if err != nil {
		return nil, err
	}
	use := survey(test, routines)
	r := &Result{test: test, shown: shownItems(test)}
	if o.Model == model.OCaml {
		r.Warning = use.outsideOCaml(test)
	}

	workers := min(cmp.Or(max(o.Workers, 0), runtime.GOMAXPROCS(0)), maxWorkers)
	if c.orders > 1 {
		workers = 1 // they would have to share the executions seen
	}
	findRaces := o.Model == model.RC11 && use.mayRace() // herd7 flags them under rc11 alone
	tallies := make([]*tally, workers)
	for i := range tallies {
		tallies[i] = newTally(c, r.shown, findRaces)
	}
	progress := &progress{name: test.Name, report: o.Progress}
	for order := range c.orders {
		if order > 0 {
			routines, _ = c.compile(order) // every order is within the limits if one is
		}
		progress.begin(workers)
		if err := explore(ctx, o.Model, routines, tallies, progress); ctx.Err() != nil && err != nil {
			return nil, fmt.Errorf("%w: stopped after %d executions: %w", ErrIncomplete, progress.total(), err)
		} else if err != nil {
			return nil, err
		}
	}
	r.gather(tallies)
	r.Elapsed = time.Since(start)
	return r, nil
}

// explore runs one search with a worker for each tally. Each unit of the search
// goes to the first worker to reach it.
func explore(ctx context.Context, m model.Model, routines []routine, tallies []*tally, progress *progress) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var unclaimed atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for i, t := range tallies {
		config := search.Config{Model: m, Progress: func(s search.Stats) { progress.update(i, s, true) }}
		if len(tallies) > 1 {
			config.Claim = func(unit int) bool { return unclaimed.CompareAndSwap(int64(unit), int64(unit)+1) }
		}
		workers.Go(func() {
			p, err := newProgram(routines, t)
			if err == nil {
				var stats search.Stats
				stats, err = search.Exhaustive(ctx, p, config)
				progress.update(i, stats, false)
			}
			if err != nil {
				failed.Store(true)
				stop(err)
			}
		})
	}
	workers.Wait()
	if failed.Load() {
		return context.Cause(ctx)
	}
	return nil
}
