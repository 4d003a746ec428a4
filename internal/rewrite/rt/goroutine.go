package rt

import (
	"math/rand/v2"
	"strings"

	"github.com/viewfront/viewfront/internal/sim"
)

// Goroutine is a simulated goroutine.
type Goroutine struct {
	*sim.Thread
	execution *execution
	id        uint64 // follows from its ancestry, and not from the schedule
	made      uint64 // how many goroutines and channels it has made
	random    *rand.PCG
	reads     int // since it last used the simulator
	recent    [8]recentRead
	draws     int
	first     bool // it is the one that the execution starts with
	activity

	// Shares is what it may pass on to goroutines that it starts.
	Shares []Share
}

// A Share is a divisible right, such as that of calling Done on a WaitGroup.
type Share interface {
	// Split takes a part for a new goroutine. It returns nil if there is none to spare.
	Split() Share
}

// current returns the calling goroutine, or nil if it is not simulated.
func current() *Goroutine {
	t := sim.Current()
	if t == nil {
		noteStray()
		return nil
	}
	g, ok := t.Local.(*Goroutine)
	if !ok { // vmem started it
		g = running.adopt(t, mix(0, t.Lineage()))
	}
	return g
}

func (e *execution) adopt(t *sim.Thread, id uint64) *Goroutine {
	g := &Goroutine{Thread: t, execution: e, id: id}
	t.Local, e.goroutines = g, append(e.goroutines, g)
	return g
}

// Current returns the calling goroutine, which is about to use the simulator.
func Current() *Goroutine {
	g := current()
	if g == nil {
		abandonStray()
	}
	g.settle()
	g.reads = 0
	return g
}

// alone reports whether no other goroutine can have started, so that nothing can race yet.
func (g *Goroutine) alone() bool { return g.first && g.Effects() == 0 }

// mix is the finaliser of SplitMix64, applied to a pair.
func mix(a, b uint64) uint64 {
	x := a + (b+1)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (g *Goroutine) newID() uint64 {
	g.made++
	return mix(g.id, g.made)
}

// Go is the go statement.
func Go(f func()) {
	g := Current()
	var shares []Share
	for _, s := range g.Shares {
		if part := s.Split(); part != nil {
			shares = append(shares, part)
		}
	}
	background := g.first && !g.execution.begun
	g.Start(func(child *Goroutine) {
		if background { // a package's own goroutine is not the test's to end
			child.SetDaemon()
		}
		child.Shares = shares
		f()
	})
}

// Start runs f on a new goroutine.
func (g *Goroutine) Start(f func(*Goroutine)) {
	g.Progress()
	id := g.newID()
	g.Go(func() { f(g.execution.adopt(sim.Current(), id)) })
}

// Recovered passes on the result of recover, unless it is the panic with which
// the simulator unwinds an execution that it has finished with.
func Recovered(value any) any {
	if sim.IsAbort(value) {
		panic(value)
	}
	return value
}

// Random returns the next number of the goroutine's own stream, which is the
// same in every execution.
func Random() uint64 {
	g := Current()
	g.Progress()
	if g.draws++; g.random == nil {
		g.random = rand.NewPCG(g.id, 0)
	}
	return g.random.Uint64()
}

// Seed restarts the goroutine's random stream.
func Seed(seed uint64) {
	g := Current()
	g.random = rand.NewPCG(seed, 1)
	g.draws++
}

// Pick returns a number below n. The search tries each.
func (g *Goroutine) Pick(n int) int {
	if n == 1 {
		return 0
	}
	g.Progress() // another round may choose otherwise
	return g.Choose(n)
}

// A Turn orders the operations on an object, each of which must finish with the
// object's state before it next uses the simulator.
type Turn struct{ cell uint32 }

// Take starts an operation.
func (t *Turn) Take(g *Goroutine) {
	g.Quiet(func() { sim.Add(g.Thread, &t.cell, 0, sim.Serial) })
}

// A Latch orders operations that take several steps. It creates no happens-before.
type Latch struct{ cell uint32 }

// Lock starts an operation.
func (l *Latch) Lock(g *Goroutine) {
	g.Quiet(func() { sim.AwaitSwap(g.Thread, &l.cell, 0, 1, sim.Serial, "another goroutine's operation") })
}

// Pass starts an operation that, like one under a Turn, needs no further step.
func (l *Latch) Pass(g *Goroutine) {
	g.Quiet(func() { sim.AwaitSwap(g.Thread, &l.cell, 0, 0, sim.Serial, "another goroutine's operation") })
}

// Unlock ends an operation.
func (l *Latch) Unlock(g *Goroutine) {
	g.Quiet(func() { sim.Store(g.Thread, &l.cell, 0, sim.Serial) })
}

// An Event happens once. Setting it happens before a wait for it ends.
type Event struct{ cell uint32 }

// Set makes the event happen.
func (e *Event) Set(g *Goroutine) {
	g.Progress()
	sim.Store(g.Thread, &e.cell, 1, sim.SeqCst)
}

// Wait waits for the event.
func (e *Event) Wait(g *Goroutine, why string) { sim.AwaitEqual(g.Thread, &e.cell, 1, sim.SeqCst, why) }

// Log adds what the test printed to the trace of a failure.
func Log(text string) {
	if g := current(); g != nil {
		g.Note(strings.TrimSuffix(text, "\n"))
	}
}
