package harness

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// gateDelays hold a round's threads back for long enough that another core
// wakes, or short threads would never overlap. The gate is a time and not a
// flag, because a flag would order the threads and hide races.
var gateDelays = []time.Duration{0, 10 * time.Microsecond, 30 * time.Microsecond, 100 * time.Microsecond}

// round is one execution on real goroutines.
type round struct {
	*hardware
	delay   time.Duration
	gate    time.Time
	abreast bool // each new thread starts level with its parent, and not with its siblings
	threads sync.WaitGroup

	mu  sync.Mutex // guards log and hardware.outcomes
	log []string
}

func newRound(h *hardware, n int64) *round {
	delay := gateDelays[n%int64(len(gateDelays))]
	return &round{hardware: h, delay: delay, gate: time.Now().Add(delay), abreast: n%5 == 4}
}

func (r *round) run(body func(*T)) {
	var main sync.WaitGroup
	main.Go(func() { r.thread(func() { body(&T{r}) }) })
	main.Wait()
	r.threads.Wait()
}

func (r *round) thread(f func()) {
	defer func() {
		if p := recover(); p != nil {
			r.report(trace.Panic, fmt.Sprintf("%v\n\n%s", p, debug.Stack()))
		}
	}()
	f()
}

func (r *round) report(kind trace.Kind, message string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.faulty.Store(true)
	select {
	case r.failed <- fault{kind, strings.Join(append(slices.Clip(r.log), message), "\n")}:
	default:
	}
}

func (r *round) Go(f func()) {
	gate := r.gate
	if r.abreast {
		gate = time.Now().Add(r.delay)
		defer spinUntil(gate)
	}
	r.threads.Go(func() {
		spinUntil(gate)
		r.thread(f)
	})
}

func spinUntil(t time.Time) {
	for time.Until(t) > 0 {
	}
}

func (r *round) Wait()            { r.threads.Wait() }
func (r *round) Choose(n int) int { return rand.IntN(n) }
func (r *round) Logging() bool    { return true }
func (r *round) Reach(string)     {} // hardware promises no state, so there is nothing to judge

func (r *round) Fail(message string, stop bool) {
	r.report(trace.Assertion, userLine()+": "+message)
	if stop {
		runtime.Goexit()
	}
}

func (r *round) Log(text string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.log = append(r.log, text)
}

func (r *round) Outcome(outcome string) {
	if message := r.config.judgeOutcome(outcome); message != "" {
		r.Fail(message, false)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.outcomes[outcome]++
}

func (r *round) Context() context.Context { return r.ctx }

func (r *round) WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	return context.WithCancel(parent)
}

// judgeOutcome returns a complaint if the test rules outcome out.
func (c *Config) judgeOutcome(outcome string) string {
	if c.Outcomes == nil || slices.Contains(c.Outcomes, outcome) {
		return ""
	}
	return fmt.Sprintf("outcome %q is not one of %q", outcome, c.Outcomes)
}

// userLine returns the file and line of the nearest caller outside the harness and stress.
func userLine() string {
	var pcs [16]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for {
		f, more := frames.Next()
		ours := strings.Contains(f.Function, "/harness.(*") || strings.Contains(f.Function, "/stress.(*T).")
		if !ours || !more {
			return fmt.Sprintf("%s:%d", filepath.Base(f.File), f.Line)
		}
	}
}
