package search

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

const (
	probingShare = 20   // probes get this part of the limit
	paths        = 8    // the single paths that come first
	narrowest    = 8    // the first sweep's width
	widest       = 1024 // and the last one's
	vast         = 1e13 // a path stops at a level of the tree that is this wide
	// overhead is how much dearer a run is here: it builds its steps, where a search mostly feeds them again.
	overhead = 1.5
)

var errProbeOver = errors.New("the probe has gone far enough")

// Estimate sizes up Exhaustive by walking a random part of its tree. A few single
// paths come first, which show a vast tree at once. Then ever wider sweeps follow,
// until they agree, or a twentieth of limit is over. What they visit are real
// executions, and may fail. Config.Claim is ignored.
func Estimate(ctx context.Context, p Program, c Config, seed uint64, limit time.Duration) (Stats, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, limit/probingShare, errProbeOver)
	defer cancel()
	c.Claim = nil
	s := &estimate{exhaustive: newExhaustive(ctx, p, c), random: rand.New(rand.NewPCG(seed, 0))}
	settled, err := s.walkPaths(limit)
	if err == nil && !settled {
		err = s.sweep(limit)
	}
	if err == errProbeOver {
		err = nil
	}
	return s.stats, err
}

type estimate struct {
	*exhaustive
	random *rand.Rand
	levels []float64 // how many nodes lie after so many forks, as last estimated
}

// A finding is what a part of the tree says of the whole.
type finding struct {
	executions float64
	runs       float64 // those that are abandoned, too
}

// walkPaths reports whether the paths settle the matter.
func (s *estimate) walkPaths(limit time.Duration) (bool, error) {
	var total finding
	var steps, work float64
	start := time.Now()
	for n := 1.0; n <= paths; n++ {
		p := &path{estimate: s, finding: finding{runs: 1}}
		s.gate = p.offer
		err := p.descend(0)
		if err != nil && err != errProbeOver && err != ErrEnough {
			return true, err
		}
		total.executions, total.runs = total.executions+p.executions, total.runs+p.runs
		steps, work = steps+p.runs*float64(p.length), work+float64(p.work)
		size := Size{Seconds: steps / n * time.Since(start).Seconds() / max(work, 1) / overhead}
		// Whatever the tree, an estimate is k times too high at most once in k times.
		if size.Low = total.executions / n / 20; p.runs >= vast {
			size.Low = vast / 1e4 // most of those runs may be abandoned
		}
		if size.Low < 1 {
			size.Low = 0
		}
		if s.stats.Size = size; err != nil || size.Exceeds(1000*limit) {
			return true, err
		}
	}
	return false, nil
}

// sweep makes sweeps until the last three agree, one has left nothing out, or the search is plainly over limit.
func (s *estimate) sweep(limit time.Duration) error {
	var found []float64
	var total finding
	var widths, visited float64
	start := time.Now()
	for width := float64(narrowest); width <= widest; width *= math.Sqrt2 {
		w := &sweep{estimate: s, width: width, weight: 1, whole: true}
		s.gate = w.offer
		if err := w.descend(0); err != nil {
			return err
		}
		s.levels = w.levels()
		if w.whole {
			total, widths = finding{}, 0
		}
		total.executions, total.runs = total.executions+width*w.executions, total.runs+width*w.runs
		widths, visited, found = widths+width, visited+w.visited, append(found, w.executions)
		mean, latest := total.executions/widths, found[max(len(found)-3, 0):]
		spread := max(slices.Max(latest)/mean, mean/slices.Min(latest))

		size := Size{Seconds: total.runs / widths * time.Since(start).Seconds() / visited / overhead}
		switch {
		case w.whole:
			size.Low, size.High = mean, mean
		case mean == 0:
		case len(found) < 3:
			size.Low = max(mean/10, 1)
		default:
			size.Low, size.High = max(mean/min(1.5*spread, 3), 1), mean*min(2*spread, 4)
		}
		if s.stats.Size = size; w.whole || len(found) >= 7 && spread < 1.5 || len(found) >= 3 && size.Exceeds(10*limit) {
			break
		}
	}
	return nil
}
