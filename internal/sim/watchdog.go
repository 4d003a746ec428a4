package sim

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/goroutine"
)

// A thread that never reaches its next operation cannot be interrupted, so the
// search runs on its own goroutine, and is given up after so many ticks.
const (
	watchTick    = 500 * time.Millisecond
	blockedTicks = 6  // on something real, such as a channel
	busyTicks    = 20 // in a loop with no operation in it
	lateTicks    = 4  // likewise, once its time is up
)

// pulse is what other goroutines may know of a search.
type pulse struct {
	running    atomic.Pointer[Thread] // the latest to be resumed
	suspect    atomic.Bool            // set by the watchdog, cleared by progress
	abandoned  atomic.Bool
	stray      atomic.Pointer[string]
	executions atomic.Int64
}

func (p *pulse) enter(t *Thread) {
	if p.running.Load() != t {
		p.running.Store(t)
	}
}

func (p *pulse) leave() {
	if p.suspect.Load() {
		if p.abandoned.Load() {
			runtime.Goexit()
		}
		p.suspect.Store(false)
	}
}

func (e *exploration) watch(ctx context.Context) Result {
	report := e.Progress
	e.Progress = func(p Progress) {
		e.pulse.executions.Store(p.Executions)
		if report != nil {
			report(p)
		}
	}
	done := make(chan Result, 1)
	go func() {
		result := Result{Verdict: Refused, Reason: "a check of the execution called runtime.Goexit, as testing.T's Fatal does"}
		defer func() { done <- result }()
		result = e.explore(ctx)
	}()
	ticker := time.NewTicker(watchTick)
	defer ticker.Stop()
	for still, blocked := 0, 0; ; {
		select {
		case result := <-done:
			if stray := e.pulse.stray.Load(); stray != nil {
				return Result{Verdict: Refused, Reason: *stray}
			}
			return result
		case <-ticker.C:
		}
		dump, ok := e.pulse.stalled()
		if !ok {
			still, blocked = 0, 0
			continue
		}
		still++
		if blocked++; strings.HasPrefix(dump.State, "run") {
			blocked = 0
		}
		result := Result{Executions: e.pulse.executions.Load()}
		switch where, stray := at(firstUserFrame(dump.Frames)), e.pulse.stray.Load(); {
		case stray != nil:
			result.Verdict, result.Reason = Refused, *stray
		case blocked >= blockedTicks:
			result.Verdict = Refused
			result.Reason = fmt.Sprintf("a thread is blocked outside the simulator (%s)%s", dump.State, where)
		case still >= busyTicks || ctx.Err() != nil && still >= lateTicks:
			result.Reason = "a thread ran on and on without touching simulated memory" + where
		default:
			continue
		}
		if e.pulse.abandoned.Store(true); gate.Linked {
			hooked.broken = &Result{Verdict: result.Verdict, Reason: result.Reason}
		}
		return result
	}
}

// stalled describes the thread that has been running since the last call, if any.
func (p *pulse) stalled() (goroutine.Dump, bool) {
	t := p.running.Load()
	if !p.suspect.Swap(true) || t == nil {
		return goroutine.Dump{}, false
	}
	if gate.Linked {
		return t.inspect()
	}
	var id uint64
	registry.Lock()
	for candidate, u := range registry.byID {
		if u == t {
			id = candidate
		}
	}
	registry.Unlock()
	dump, ok := goroutine.Find(id)
	// A thread in this state has handed over to the search, or to a stray from iter.Pull.
	return dump, ok && (!strings.HasPrefix(dump.State, "coroutine") || p.stray.Load() != nil)
}

// inspect describes t's carrier, which stack dumps leave out, if that is running.
func (t *Thread) inspect() (goroutine.Dump, bool) {
	if hooked.running != t {
		return goroutine.Dump{}, false
	}
	var pcs [stackDepth]uintptr
	n, inSystemCall := gate.Hooks.Inspect(t.carrier.g, pcs[:])
	dump := goroutine.Dump{State: "running", Frames: slices.DeleteFunc(sourcesOf(pcs[:n]), inLibrary)}
	if inSystemCall {
		dump.State = "in a system call"
	}
	return dump, true
}
