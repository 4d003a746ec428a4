package harness

import (
	"context"
	"math/rand/v2"

	"github.com/viewfront/viewfront/internal/sim"
)

const (
	largestBatch = 256

	// mostFruitless is how many batches in a row may end at a limit with no
	// complete execution before open-ended sampling gives up.
	mostFruitless = 4
)

// sample explores n random executions, or as many as the task has time for.
// They come in batches with seeds of their own, which are the units that workers
// and shards claim, so a seed gives the same samples however the work is divided.
func (c *Check) sample(ctx context.Context, t task, n int, claim func(int) bool) Result {
	r := Result{Verdict: Sampled}
	size := min(max(n/8, 1), largestBatch)
	seeds := rand.NewPCG(c.settings.Seed, uint64(hash(t.key)))
	if c.settings.Allowance == nil {
		t.until = never
	}
	for batch, left := 0, n; left > 0 && !r.Stop(); batch, left = batch+1, left-size {
		o := sim.Options{Search: sim.Mixed, Samples: min(size, left), Seed: seeds.Uint64(), Enough: answeredBy(t.until, r.Executions)}
		if claim == nil || claim(batch) {
			r.Add(c.simulate(ctx, t.key, o, t.body))
		}
	}
	return r
}

// sampleOn explores random executions until the task's time is up. One that
// outgrows a limit does not end it, since the next may be short. The result is
// never a pass. known is the number of complete executions that came before.
func (c *Check) sampleOn(ctx context.Context, t task, known int64, claim func(int) bool) Result {
	var r Result
	seeds := c.freshSeeds(t.stage("rest"))
	for batch, fruitless := 0, 0; fruitless < mostFruitless; batch++ {
		o := sim.Options{Search: sim.Mixed, Samples: largestBatch, Seed: seeds.Uint64(), Enough: answeredBy(t.until, known+r.Executions)}
		if claim != nil && !claim(batch) {
			continue
		}
		found := c.simulate(ctx, t.key, o, t.body)
		if found.Executions == 0 && !found.Stop() {
			found.Verdict, found.Reason = Incomplete, noExecution
		}
		r.Add(found)
		if found.conclusive() || ctx.Err() != nil || found.Reason == sim.ErrEnough.Error() || passed(t.until) && known+r.Executions > 0 {
			break
		}
		if fruitless++; found.Executions > 0 {
			fruitless = 0
		}
	}
	r.Add(Result{Verdict: Incomplete, Reason: sim.ErrEnough.Error()})
	return r
}

// freshSeeds returns seeds for one stage that differ in each round of a budget.
func (c *Check) freshSeeds(stage string) *rand.PCG {
	stream := uint64(hash(stage))
	if a := c.settings.Allowance; a != nil {
		stream |= uint64(a.Round) << 32
	}
	return rand.NewPCG(c.settings.Seed, stream)
}
