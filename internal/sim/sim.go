// Package sim runs Go closures as threads on simulated memory.
//
// A search cannot copy a goroutine, so whenever it takes an event back, the
// body runs again from the start and is fed the events that remain. Threads
// are coroutines: exactly one runs at a time, from one operation to its next.
package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/frames"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Order is the memory ordering of an operation.
type Order = graph.Order

// The orders: see package graph.
const (
	Plain   = graph.Plain
	Relaxed = graph.Relaxed
	Acquire = graph.Acquire
	Release = graph.Release
	AcqRel  = graph.AcqRel
	SeqCst  = graph.SeqCst
	Serial  = graph.Serial
)

// Search selects how executions are found.
type Search uint8

// The searches.
const (
	Exhaustive   Search = iota // every execution once
	Interleaving               // every state; slow
	Random                     // Options.Samples random schedules
	PCT                        // Options.Samples priority schedules
	Bytes                      // one execution, steered by Options.Bytes
	Replay                     // the execution of Options.Token, under its model
	Mixed                      // Options.Samples schedules: partial-order, priority and random in turn
	Bounded                    // every execution with at most Options.Preemptions
	Estimate                   // random probes, for Result.Size: see search.Estimate
)

// The limits on one execution, where Options.MaxSteps is zero.
const (
	DefaultMaxSteps       = 20_000
	DefaultMaxSampleSteps = 8_000_000
)

// Options sets up a search. The zero value is an exhaustive one under rc11.
type Options struct {
	Model    model.Model
	Search   Search
	Samples  int // zero samples until the context ends
	Seed     uint64
	Bytes    []byte
	Token    string
	MaxSteps int
	Limit    time.Duration // for Estimate: the time that an exhaustive search would have

	Preemptions int // for Bounded
	// NoSymmetry has twin threads searched as if they differed: see [Thread.GoTwin].
	NoSymmetry bool
	// EveryRetry keeps the executions that search.Config.Retries leaves out.
	EveryRetry bool

	// Claim divides the search: see search.Config.
	Claim func(unit int) bool
	// Progress is called a few times a second.
	Progress func(Progress)
	// Enough ends the search between executions, with ErrEnough as its reason: see search.Config.
	Enough func(Progress) bool
	// Restart is called when the search begins again, so that the executions
	// seen so far no longer count.
	Restart func()
	// Explaining is called when an execution has failed. Its trace is made even if the context ends.
	Explaining func()

	// Reorder, if set, gives the order to use at each site.
	Reorder func(trace.Site) trace.Order

	// OrdinaryGo says that the body is a whole test. Its executions begin at a fixed time,
	// and the threads that outlive it are judged by Leaks, whoever started them.
	OrdinaryGo bool
	Leaks      Leaks
	// Slack is how far timers may overtake threads in an execution whose assertions count.
	Slack time.Duration
	// Keep leaves in place what the body writes to ordinary variables that are older than it.
	Keep bool
	// Lessons, if set, are shared among the samples of one body.
	Lessons *Lessons
}

// ErrEnough says that Options.Enough ended a search.
var ErrEnough = search.ErrEnough

// Progress says how far a search has got.
type Progress = search.Stats

// Verdict is the outcome of a search.
type Verdict uint8

// The verdicts. The zero value is not a pass.
const (
	Incomplete Verdict = iota // a limit cut the search short
	Verified                  // every execution was explored, and none failed
	Sampled                   // no sample failed
	Failed
	Refused // the body cannot be simulated, or the options are bad
)

// String returns the verdict as the command prints it.
func (v Verdict) String() string {
	return [...]string{"incomplete", "verified", "sampled", "failed", "refused"}[v]
}

// Result is what a search found.
type Result struct {
	Verdict    Verdict
	Executions int64
	Discarded  int64
	Dropped    int64
	Symmetric  bool // executions that only swap twin threads were left out
	Fraction   float64
	Size       search.Size    // of the exhaustive search, after an Estimate
	Failure    *trace.Failure // if Failed
	Reason     string         // if Incomplete or Refused
	Warnings   []string
	Bounded    []string // the kinds of choice of which only some were tried

	// Indivisible says that the search is Incomplete only because it was divided.
	Indivisible bool
	// Asymmetric says that it is Indivisible only because twins differ, which NoSymmetry mends.
	Asymmetric bool
}

// Explore runs body as the main thread of each execution that the search visits.
func Explore(ctx context.Context, o Options, body func(*Thread)) Result {
	if hooked.broken != nil {
		return *hooked.broken
	}
	defer takeRuntime()()
	e := newExploration(o, body)
	var result Result
	if o.Search == Replay {
		// No watchdog: a debugger may hold a thread for any length of time.
		result = e.replayToken(ctx)
	} else {
		result = e.watch(ctx)
	}
	if !gate.Linked && !e.pulse.abandoned.Load() {
		readers.Put(e.frames)
	}
	return result
}

// An exploration is the state that outlives executions.
type exploration struct {
	Options
	body     func(*Thread)
	lessons  *Lessons
	frames   *frames.Reader
	epoch    epoch
	sites    map[callPath]trace.Site
	warned   map[warningKey]bool
	warnings []string
	bounded  []string // the kinds of choice of which only some were tried
	pulse    pulse
}

type warningKey struct {
	origin uintptr
	thread graph.Thread
	why    string
}

// readers keeps what has been learnt of the program's code.
var readers = sync.Pool{New: func() any { return &frames.Reader{Idle: isIdle, Asking: isSimulator, Trusted: isTrusted} }}

// hookedReader serves every search of a build with hooks, where they take turns.
var hookedReader = frames.Reader{Idle: isIdle, Asking: isSimulator}

func newExploration(o Options, body func(*Thread)) *exploration {
	e := &exploration{Options: o, body: body, frames: &hookedReader, epoch: newEpoch(o.OrdinaryGo)}
	if !gate.Linked {
		e.frames = readers.Get().(*frames.Reader)
	}
	if !e.samples() {
		o.Lessons = nil // every part of a divided search must begin with the same
	}
	e.lessons = o.Lessons.prepare()
	return e
}

func (e *exploration) samples() bool {
	return e.Search == Random || e.Search == PCT || e.Search == Mixed
}

// takeRuntime readies a runtime with hooks for a search, and returns the function that frees it.
func takeRuntime() (free func()) {
	if !gate.Linked {
		return func() {}
	}
	hooked.Lock()
	holdCollector()
	return func() {
		if hooked.broken == nil {
			releaseCollector()
		}
		hooked.Unlock()
	}
}

func (e *exploration) config() search.Config {
	c := search.Config{Model: e.Model, MaxSteps: e.MaxSteps, Symmetry: !e.NoSymmetry, Retries: !e.EveryRetry, Claim: e.Claim, Progress: e.Progress, Enough: e.Enough}
	if c.MaxSteps == 0 {
		c.MaxSteps = DefaultMaxSampleSteps
		if e.Search == Exhaustive || e.Search == Interleaving || e.Search == Bounded || e.Search == Estimate {
			c.MaxSteps = DefaultMaxSteps
		}
	}
	return c
}

func (e *exploration) explore(ctx context.Context) Result {
	for {
		r := newRun(e)
		stats, err := e.search(ctx, r)
		if !e.learn(err) && !e.abandonSymmetry(err) {
			return e.judge(ctx, r, stats, err)
		}
		r.close()
		if e.Restart != nil {
			e.Restart()
		}
	}
}

func (e *exploration) search(ctx context.Context, r *Run) (search.Stats, error) {
	p, samples := program{r}, e.Samples
	if samples <= 0 {
		samples = math.MaxInt
	}
	switch e.Search {
	case Interleaving:
		return search.Interleaving(ctx, p, e.config())
	case Random:
		return e.sample(ctx, r, search.Random, samples)
	case PCT:
		return e.sample(ctx, r, search.PCT, samples)
	case Mixed:
		return e.sample(ctx, r, search.Mixed, samples)
	case Bounded:
		return search.Bounded(ctx, p, e.config(), e.Preemptions)
	case Estimate:
		return search.Estimate(ctx, p, e.config(), e.Seed, e.Limit)
	case Bytes:
		return search.Sample(ctx, p, e.config(), search.Bytes(e.Bytes), 1)
	}
	return search.Exhaustive(ctx, p, e.config())
}

// judge turns the end of a search into a Result, and closes its Run.
func (e *exploration) judge(ctx context.Context, r *Run, stats search.Stats, err error) Result {
	defer r.close()
	result := Result{Executions: stats.Executions, Discarded: stats.Discarded, Dropped: stats.Dropped, Symmetric: stats.Symmetric,
		Fraction: stats.Fraction, Size: stats.Size, Warnings: e.warnings, Bounded: e.bounded}
	var (
		failed  *failure
		refused refusal
		limit   *search.StepLimitError
	)
	switch {
	case err == nil && (e.Search == Exhaustive || e.Search == Interleaving):
		result.Verdict = Verified
	case err == nil:
		result.Verdict = Sampled
	case errors.As(err, &failed):
		if result.Verdict = Failed; e.Explaining != nil {
			e.Explaining()
		}
		if result.Failure = e.explain(ctx, r, failed); result.Failure == nil {
			result.Verdict = Refused
			result.Reason = fmt.Sprintf("%s: it failed once (%s: %s), and not when that execution was run again", nondeterministic, failed.Kind, failed.Message)
		}
	case errors.As(err, &refused), errors.Is(err, search.ErrMisfit):
		result.Verdict, result.Reason = Refused, err.Error()
	case errors.As(err, &limit):
		result.Reason = r.endless(limit)
	default:
		result.Reason, result.Indivisible = err.Error(), errors.As(err, new(*relearn)) || errors.Is(err, search.ErrAsymmetric)
	}
	result.Asymmetric = errors.Is(err, search.ErrAsymmetric)
	return result
}

// A refusal says why the body cannot be simulated.
type refusal string

func (r refusal) Error() string { return string(r) }

const nondeterministic = "the test body is nondeterministic"
