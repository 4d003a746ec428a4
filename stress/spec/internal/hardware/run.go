// Package hardware runs scenarios on real goroutines and judges what it recorded.
package hardware

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"go.uber.org/atomic"
	"golang.org/x/sync/errgroup"

	"github.com/viewfront/viewfront/stress/spec/internal/history"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// The errors that are not a broken specification.
var (
	ErrHang      = errors.New("hang")
	ErrPanic     = errors.New("panic")
	ErrOutOfTime = errors.New("incomplete")
)

// readsClock is the specifications that hardware judges by real time.
const readsClock = history.Linearizable | history.Recommended

// Runner checks one object on hardware.
type Runner struct {
	Object    *object.Object
	Claims    history.Claims
	HangAfter time.Duration // how long all goroutines may go without finishing a call
	Patience  time.Duration // how long Porcupine may take over one history

	Rounds, Calls atomic.Int64 // run so far

	passed map[*scenario.Plan]map[string]bool // histories that need no second look
}

// Repeat runs a short plan on fresh objects, and judges each round.
func (r *Runner) Repeat(plan *scenario.Plan, rounds int) error {
	batch := make([]*round, rounds)
	for i := range batch {
		batch[i] = newRound(r.Object, plan, r.Claims)
		// Reading the clock takes long enough for most stores to reach memory,
		// so every other round does without.
		batch[i].timed = r.Claims.Has(readsClock) && i%2 == 0
	}
	if err := r.run(plan, batch); err != nil {
		return err
	}
	for _, round := range batch {
		if err := r.judgeShort(round); err != nil {
			return fmt.Errorf("%w\n%s", err, round.listing())
		}
	}
	return nil
}

// run performs the rounds under a watchdog.
func (r *Runner) run(plan *scenario.Plan, rounds []*round) error {
	b := &batch{runner: r, plan: plan, rounds: rounds, workers: make([]worker, len(plan.Threads)+1), crashed: make(chan error, 1)}
	for i := range b.workers {
		b.workers[i].clockError = clockError()
	}
	done := make(chan error, 1)
	go func() { done <- b.guard(0, b.perform) }()

	// Looks are counted, not timed, so that a pause of the whole process is no hang.
	const looks = 8
	watch := time.NewTicker(max(r.HangAfter/looks, time.Millisecond))
	defer watch.Stop()
	for last, idle := 0, 0; idle < looks; {
		select {
		case err := <-done:
			if len(b.crashed) > 0 {
				return <-b.crashed
			}
			r.Rounds.Add(int64(len(rounds)))
			r.Calls.Add(int64(b.finished()))
			return err
		case err := <-b.crashed: // the others may be waiting for it, for ever
			return err
		case <-watch.C:
			if idle++; b.finished() != last {
				last, idle = b.finished(), 0
			}
		}
	}
	b.abandoned.Store(true)
	return fmt.Errorf("%w: no call has returned for %v\n%s", ErrHang, r.HangAfter, b.pendingCalls())
}

// batch is rounds that share their goroutines.
type batch struct {
	runner    *Runner
	plan      *scenario.Plan
	rounds    []*round
	workers   []worker // by thread
	abandoned atomic.Bool
	crashed   chan error
}

func (b *batch) perform() error {
	for _, round := range b.rounds {
		round.instance = b.runner.Object.Instantiate(len(b.plan.Threads))
		round.perform(b.plan.Setup, &b.workers[0])
	}
	var threads errgroup.Group
	for t, span := range b.plan.Threads {
		threads.Go(func() error {
			return b.guard(t+1, func() error {
				for i, round := range b.rounds {
					if !b.passGate(round) {
						break
					}
					stagger(i, t)
					round.perform(span, &b.workers[t+1])
				}
				return nil
			})
		})
	}
	if err := threads.Wait(); err != nil || b.abandoned.Load() {
		return err
	}
	for _, round := range b.rounds {
		round.perform(b.plan.Drain, &b.workers[0])
		round.settle()
	}
	return nil
}

// passGate waits for all the round's goroutines, so that their calls overlap.
func (b *batch) passGate(r *round) bool {
	threads := int32(len(b.plan.Threads))
	r.gate.Inc()
	for looks := 0; r.gate.Load() < threads; looks++ {
		if looks > 500 {
			if b.abandoned.Load() {
				return false
			}
			runtime.Gosched()
		}
	}
	return true
}

// stagger varies who leaves the gate first, which is otherwise the last to come.
func stagger(round, thread int) {
	for range round * (2*thread + 3) % 16 * 16 {
	}
}

// guard turns a panic or a Goexit in the object into the batch's failure.
func (b *batch) guard(thread int, f func() error) (err error) {
	returned := false
	defer func() {
		if returned {
			return
		}
		cause := recover()
		if cause == nil {
			cause = "runtime.Goexit"
		}
		err = fmt.Errorf("%w: %s: %v\n%s", ErrPanic, b.pendingCall(thread), cause, debug.Stack())
		select {
		case b.crashed <- err:
		default:
		}
		b.abandoned.Store(true)
	}()
	err = f()
	returned = true
	return err
}

func (b *batch) finished() int {
	total := 0
	for i := range b.workers {
		_, finished := b.workers[i].peek()
		total += finished
	}
	return total
}

func (b *batch) pendingCalls() string {
	lines := make([]string, len(b.workers))
	for thread := range b.workers {
		lines[thread] = "  " + b.pendingCall(thread)
	}
	return strings.Join(lines, "\n")
}

func (b *batch) pendingCall(thread int) string {
	name := "main"
	if thread > 0 {
		name = fmt.Sprint("thread ", thread)
	}
	step, _ := b.workers[thread].peek()
	if step < 0 {
		return name + " is in no call"
	}
	return name + " is in " + b.plan.Steps[step].Invocation()
}
