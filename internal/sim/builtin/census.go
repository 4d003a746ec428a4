package builtin

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// runtime.NumGoroutine and runtime.Stack show the simulated goroutines. Where other
// goroutines stand is known only when none of them can move, so both wait for that.

// A snapshot is of a moment at which no thread could move.
type snapshot struct {
	wanted, withStacks bool
	listening          bool
	taken              int
	count              int
	stacks             map[*sim.Thread]string
	order              []*sim.Thread
}

// nativeGoroutines is how many a test has beside its own: the one that runs the tests.
const nativeGoroutines = 1

func shown(t *sim.Thread) bool { return !t.Ended() && !t.Hidden() }

func (g *goroutine) awaitSnapshot(withStacks bool) *snapshot {
	s, r := &execution.snapshot, g.Run()
	g.Entangle()
	if !s.listening {
		r.OnIdle(func() bool { return s.take(r) })
	}
	s.listening, s.wanted, s.withStacks = true, true, s.withStacks || withStacks
	g.Waits(sim.Wait{State: "runnable"})
	for taken := s.taken; s.taken == taken; {
		g.Block(g.Point(), "the other goroutines to stand still")
	}
	return s
}

func (s *snapshot) take(r *sim.Run) bool {
	if !s.wanted {
		return false
	}
	*s = snapshot{listening: true, taken: s.taken + 1, withStacks: s.withStacks, stacks: map[*sim.Thread]string{}}
	for _, t := range r.Threads() {
		if !shown(t) {
			continue
		}
		if s.count++; s.withStacks {
			s.stacks[t], s.order = traceback(t, t.Waiting().State), append(s.order, t)
		}
	}
	s.withStacks = false
	return true
}

// mostHastyCounts bounds the calls in which a goroutine that may have ended is still counted.
const mostHastyCounts = 2

func countGoroutines() int {
	g, entry := enter()
	defer entry.Leave()
	g.LoopPoint(0)
	g.PollsClock() // a loop that waits for the count waits for time to pass
	defer g.Begin("NumGoroutine").End()
	if g.counts++; g.counts > mostHastyCounts || !g.HasCompany() || g.Choose(2) == 0 {
		if g.counts > mostHastyCounts {
			g.Bounded("counts of goroutines")
			g.Signal()
		}
		return nativeGoroutines + g.awaitSnapshot(false).count
	}
	g.Entangle()
	g.TellsTwinsApart()
	count := nativeGoroutines
	for _, t := range g.Run().Threads() {
		if g.KnowsAlive(t) {
			count++
		}
	}
	return count
}

func stack(all bool) string {
	g, entry := enter()
	defer entry.Leave()
	text := traceback(g.Thread, "running")
	if all {
		g.Progress()
		s := g.awaitSnapshot(true)
		for _, t := range s.order {
			if t != g.Thread {
				text += "\n" + s.stacks[t]
			}
		}
	}
	return text
}

// traceback words a goroutine's stack as the runtime does.
func traceback(t *sim.Thread, state string) string {
	if state == "" {
		state = "runnable"
	}
	var text strings.Builder
	fmt.Fprintf(&text, "goroutine %d [%s]:\n", t.Identity(), state)
	for list, more := runtime.CallersFrames(t.Stack()), true; more; {
		var f runtime.Frame
		f, more = list.Next()
		if f.Function != "" && site.OwnerOf(f.Function, f.File) != site.Simulator && !strings.HasPrefix(f.Function, "runtime.") && !strings.HasPrefix(f.Function, "testing.sim") {
			fmt.Fprintf(&text, "%s(...)\n\t%s:%d\n", f.Function, f.File, f.Line)
		}
	}
	if pc, parent := t.Origin(); pc != 0 {
		f, _ := runtime.CallersFrames([]uintptr{pc}).Next()
		fmt.Fprintf(&text, "created by %s in goroutine %d\n\t%s:%d\n", f.Function, parent.Identity(), f.File, f.Line)
	}
	return text.String()
}

// leftovers holds the traceback of each goroutine that some test has left blocked, by where it was started.
var leftovers = map[uintptr]string{}

// NoteLeftovers takes down the goroutines that are still there when a whole test is over.
func NoteLeftovers(r *sim.Run) {
	for _, t := range r.Threads() {
		if pc, _ := t.Origin(); shown(t) && !t.Resident() && leftovers[pc] == "" {
			leftovers[pc] = traceback(t, t.Waiting().State)
		}
	}
}

func leftover() (text string) {
	for _, stack := range leftovers {
		text += "\n" + stack
	}
	return text
}
