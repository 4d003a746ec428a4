package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"
)

// Size is an estimate of an exhaustive search. The zero Size says nothing.
type Size struct {
	Low, High float64 // executions; High is zero where probes found no upper bound
	Seconds   float64 // for one worker; seldom more than a few times too high
}

// Exceeds reports whether the search is all but sure to take longer than limit.
// Probes fall short far more often than they overshoot, so false promises nothing.
func (s Size) Exceeds(limit time.Duration) bool { return s.Seconds > benefitOfDoubt*limit.Seconds() }

// String gives the range in words, or "" for the zero Size.
func (s Size) String() string {
	switch {
	case s.Low == 0:
		return ""
	case s.High == 0:
		return fmt.Sprintf("more than %s executions", roughly(s.Low, math.Floor))
	}
	return fmt.Sprintf("about %s to %s executions", roughly(s.Low, math.Floor), roughly(s.High, math.Ceil))
}

// roughly words n to one significant figure.
func roughly(n float64, round func(float64) float64) string {
	unit := math.Pow10(int(math.Log10(max(n, 1))))
	n = max(round(n/unit), 1) * unit
	for i, name := range []string{" trillion", " billion", " million", ",000"} {
		if size := math.Pow10(12 - 3*i); n >= size {
			return fmt.Sprintf("%.0f%s", n/size, name)
		}
	}
	return fmt.Sprintf("%.0f", n)
}

const (
	benefitOfDoubt = 4    // how far over the limit an estimate must be
	probingShare   = 20   // probes get this part of the limit
	fewestProbes   = 200  // on which a spread is believed
	probeOverhead  = 3    // a probe builds each step, where a search mostly feeds it again
	vast           = 1e13 // a probe stops at a level of the tree that is this wide
)

// Estimate sizes up Exhaustive by random paths through its tree: a path that
// passed forks of 2, 3 and 2 ways stands for 12 (Knuth, 1975). It stops once the
// estimate is steady or plainly over limit, and after a twentieth of limit at the
// latest. The paths are real executions, and may fail. Config.Claim is ignored.
func Estimate(ctx context.Context, p Program, c Config, seed uint64, limit time.Duration) (Stats, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, limit/probingShare, errProbeOver)
	defer cancel()
	c.Claim = nil
	s := newExhaustive(ctx, p, c)
	s.prober = &prober{search: s, random: rand.New(rand.NewPCG(seed, 0))}
	var total tally
	for start := time.Now(); ; {
		found, err := s.prober.probe()
		if err != nil && err != errProbeOver {
			return s.stats, err
		}
		// A probe that the clock cut short says too little, unless it is all there is.
		if err == nil || found.runs >= vast || total.probes == 0 {
			total.add(found, err != nil)
			s.stats.Size = total.size(time.Since(start))
		}
		// Whatever the tree, an estimate is k times too high at most once in k times.
		if err != nil || total.steady() || s.stats.Size.Exceeds(limit*100) {
			return s.stats, nil
		}
	}
}

var errProbeOver = errors.New("the probe has gone far enough")

// A finding is what one probe says of the whole tree.
type finding struct {
	executions float64
	runs       float64 // those that are abandoned, too
	length     int     // of the graph in which it ended
	work       int     // the lengths of all the graphs that it ran
}

type tally struct {
	probes, executions, squares, runs float64
	steps, work                       float64
	cut                               bool
}

func (t *tally) add(f finding, cut bool) {
	t.probes++
	t.executions, t.squares = t.executions+f.executions, t.squares+f.executions*f.executions
	t.runs, t.steps, t.work = t.runs+f.runs, t.steps+f.runs*float64(f.length), t.work+float64(f.work)
	t.cut = t.cut || cut
}

// effective is the number of equally heavy probes that would say as much.
func (t *tally) effective() float64 { return t.executions * t.executions / max(t.squares, 1) }

func (t *tally) steady() bool { return t.probes >= fewestProbes && t.effective() >= 50 }

func (t *tally) size(elapsed time.Duration) Size {
	s := Size{Seconds: t.steps / t.probes * elapsed.Seconds() / max(t.work, 1) / probeOverhead}
	mean, doubt := t.executions/t.probes, 1/math.Sqrt(t.effective())
	switch {
	case t.cut && t.runs/t.probes > 1e6:
		s.Low = min(t.runs/t.probes, vast) / 1e4 // most of those runs may be abandoned
	case t.cut || mean == 0:
	case t.probes < fewestProbes || t.effective() < 3:
		s.Low = max(mean/10, 1)
	default:
		s.Low, s.High = max(mean/(1+4*doubt), 1), mean*(1+8*doubt)
	}
	return s
}

// A prober steers an exhaustive search down one random path.
type prober struct {
	search *exhaustive
	random *rand.Rand
	finding

	// A fork is expanded twice: once to count its ways, and once to take one.
	ways, chosen int
}

func (p *prober) probe() (finding, error) {
	p.finding = finding{runs: 1}
	err := p.descend(0)
	return p.finding, err
}

func (p *prober) descend(cursor int) error {
	s := p.search
	if size := s.g.Size(); size < p.length {
		p.work += size // a revisit: the program starts again
	} else {
		p.work += size - p.length
	}
	if p.length = s.g.Size(); p.runs >= vast {
		return errProbeOver
	}
	before := s.stats.Executions
	p.ways, p.chosen = 0, counting
	if err := s.expand(cursor, span{0, 1}); err != nil || p.chosen != counting {
		return err
	}
	if p.ways == 0 {
		p.executions, p.chosen = p.runs*float64(s.stats.Executions-before), ended
		return nil
	}
	p.runs *= float64(p.ways)
	p.ways, p.chosen = 0, p.random.IntN(p.ways)
	return s.expand(cursor, span{0, 1})
}

// Values of prober.chosen that name no way.
const (
	counting = -1
	ended    = -2
)

// offer is shown each way out of the graph being expanded.
func (p *prober) offer(cursor int, sp span) error {
	if only := sp.width == 1; p.chosen == ended || !only && p.ways != p.chosen {
		p.ways++
		return nil
	}
	return p.descend(cursor)
}
