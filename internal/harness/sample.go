package harness

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/viewfront/viewfront/internal/sim"
)

const (
	largestBatch = 256
	endless      = math.MaxInt32 // samples: until the time runs out
)

// sample explores n random executions. They come in batches with seeds of
// their own, which are the units that workers and shards claim, so a seed gives
// the same samples however the work is divided. Batches take turns between PCT,
// which is good at faults that need a few precise switches, and uniform choices.
func (c *Check) sample(ctx context.Context, key string, n int, claim func(int) bool, body func(*sim.Thread)) Result {
	r := Result{Verdict: Sampled}
	size := min(max(n/8, 1), largestBatch)
	seeds := rand.NewPCG(c.settings.Seed, uint64(hash(key)))
	for batch, left := 0, n; left > 0 && !r.Stop(); batch, left = batch+1, left-size {
		o := sim.Options{Search: sim.Random, Samples: min(size, left), Seed: seeds.Uint64()}
		if batch%2 == 1 {
			o.Search = sim.PCT
		}
		if claim == nil || claim(batch) {
			r.Add(c.simulate(ctx, key, o, body))
		}
	}
	return r
}
