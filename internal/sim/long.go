package sim

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A sample of a whole test that passes one of these is dropped, and a sprint takes its place.
// So the beginning of a long test still gets all that a graph can show.
const (
	longSample  = 100_000 // events
	crowdedOver = 2_000   // threads
)

var errLong = errors.New("the execution is too long for a graph")

// outgrows reports whether this execution should give way to a sprint.
func (r *Run) outgrows() bool {
	return (len(r.applied) > longSample || len(r.live) > crowdedOver) && r.samples() && r.tracer == nil && r.maySprint()
}

func (r *Run) maySprint() bool {
	return gate.Linked && r.OrdinaryGo && r.MaxSteps == 0 && !r.Model.DefinesRaces()
}

// mostTried is for how many phases the sprint of needsTicks lets the main thread wait.
const mostTried = 1 << 18

// ticks is what is known of a test that was once found to wait with only periodic threads left.
type ticks uint8

const (
	untried ticks = iota
	trying
	needed // they do release it in the end
	inVain
)

var errTried = errors.New("a sprint has shown whether periodic goroutines release the test")

// needsTicks judges a sample that has given up on periodic threads, and so failed with err.
// If a sprint waits for them as long and is then released, the sample was only too short.
func (e *exploration) needsTicks(ctx context.Context, r *Run, err error) error {
	switch e.lessons.ticks {
	case needed:
		return errLong
	case inVain:
		return err
	}
	waited := min(r.idling.still, r.idling.mainStill)
	e.lessons.ticks = trying
	err = r.runSprint(ctx, plan{}, nil)
	if e.lessons.ticks = inVain; r.sprint.longestWait >= waited {
		e.lessons.ticks = needed
	}
	if ctx.Err() != nil {
		e.lessons.ticks = untried
		return err
	}
	return errTried
}

// sample runs n executions, each by a strategy or else as a sprint.
func (e *exploration) sample(ctx context.Context, r *Run, strategy func(seed uint64) search.Strategy, n int) (total search.Stats, err error) {
	c, seeds := e.config(), rand.New(rand.NewPCG(e.Seed, 0))
	plus := func(s search.Stats) search.Stats {
		s.Executions, s.Discarded = s.Executions+total.Executions, s.Discarded+total.Discarded
		return s
	}
	c.Progress = func(s search.Stats) { e.Progress(plus(s)) }
	if e.Enough != nil {
		c.Enough = func(s search.Stats) bool { return e.Enough(plus(s)) }
	}
	for seed := e.Seed; ; seed = seeds.Uint64() {
		var stats search.Stats
		stats, err = search.Sample(ctx, program{r}, c, strategy(seed), n-int(total.Executions+total.Discarded))
		if r.idling.impatient && errors.As(err, new(*failure)) {
			err = e.needsTicks(ctx, r, err)
		}
		if total = plus(stats); err != errLong {
			return total, err
		}
		if err = count(&total, e.sprintCalmly(ctx, r, seeds.IntN(sprintSeeds))); err != nil || total.Executions+total.Discarded >= int64(n) {
			return total, err
		}
		if e.Progress(total); e.Enough != nil && e.Enough(total) {
			return total, ErrEnough
		}
		r.unwind()
		r.sprint = nil
	}
}

// sprintCalmly runs a sprint, and runs it more calmly for as long as haste excuses its failure.
func (e *exploration) sprintCalmly(ctx context.Context, r *Run, seed int) error {
	// The first has the cheapest grain, since there may be time for no other.
	p := plan{seed: seed - seed%len(grains) + e.lessons.sprints%len(grains), calm: e.lessons.calm}
	for e.lessons.sprints++; ; p.calm++ {
		err := r.runSprint(ctx, p, nil)
		if err == nil {
			e.lessons.calm = p.calm
		}
		if err != search.ErrDiscard || p.calm == calmest {
			return err
		}
	}
}

// count adds an execution that ended with err to stats, and returns err if it ends the search.
func count(stats *search.Stats, err error) error {
	switch err {
	case nil:
		stats.Executions++
	case search.ErrDiscard:
		stats.Discarded++
	default:
		return err
	}
	return nil
}

const sprintSeeds = 1 << 20

// script returns what stands for p in a token. In no other script does time pass with a choice.
func (p plan) script() search.Script {
	return search.Script{{Thread: search.TimePasses, Choice: 1 + p.seed*(calmest+1) + p.calm}}
}

func planOf(script search.Script) (p plan, ok bool) {
	if len(script) != 1 || script[0].Thread != search.TimePasses || script[0].Choice == 0 || !gate.Linked {
		return p, false
	}
	n := script[0].Choice - 1
	return plan{n / (calmest + 1), n % (calmest + 1)}, true
}
