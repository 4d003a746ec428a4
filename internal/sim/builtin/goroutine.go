package builtin

import (
	"runtime"
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A goroutine is a thread, and what this package keeps for it.
type goroutine struct {
	*sim.Thread
	bubble *bubble

	youngest child
	groups   []*groupShare
	reading  []*readShare
	hidden   bool             // it is starting a thread that is no goroutine of the program
	calls    []unsafe.Pointer // what such a thread is going to call, and with what

	entropy               *uint64 // nil until it or an ancestor has chosen it
	orders, draws, counts int     // the choices of each kind that it has made
}

// A child is what a go statement has started. The next may start its twin.
type child struct {
	*sim.Thread
	dealt []*group  // it got a unit of each
	until sim.Token // up to here, its parent has only added to WaitGroups since
}

func goroutineOf(t *sim.Thread) *goroutine {
	g, ok := t.Local.(*goroutine)
	if !ok {
		g = &goroutine{Thread: t}
		t.Local = g
	}
	return g
}

// Bequeath gives a new thread its part of what g has.
func (g *goroutine) Bequeath(child *sim.Thread) {
	if g.bubble == nil && len(g.groups) == 0 && g.entropy == nil {
		return
	}
	heir := goroutineOf(child)
	heir.entropy = g.entropy
	if heir.bubble = g.bubble; g.bubble != nil {
		g.bubble.members = append(g.bubble.members, heir)
	}
	for _, s := range g.groups {
		if !g.hidden && s.deals() {
			heir.groups = append(heir.groups, s.deal())
		}
	}
}

// enter begins the answer to a hook.
func enter() (*goroutine, sim.Entry) {
	t := sim.Running()
	entry := t.Enter()
	return goroutineOf(t), entry
}

func goStatement(f func(), pc uintptr) {
	g, entry := enter()
	defer entry.Leave()
	if f == nil {
		g.fatal("go of nil func value")
	}
	var dealt []*group
	for _, s := range g.groups {
		if s.deals() {
			dealt = append(dealt, s.group)
		}
	}
	elder := g.youngest.Thread
	if g.youngest.until != g.Standing() || !slices.Equal(g.youngest.dealt, dealt) || g.bubble != nil || g.hidden {
		elder = nil
	}
	started := g.GoStatement(f, pc, elder)
	g.youngest = child{started, dealt, g.Standing()}
}

// fatal is the runtime's fatal error, which cannot be recovered from.
func (g *goroutine) fatal(message string) { g.FailHere(trace.Panic, "fatal error: "+message) }

func procs(n int) int {
	g, entry := enter()
	defer entry.Leave()
	if execution.procs == 0 {
		execution.procs = runtime.GOMAXPROCS(0)
	}
	old := execution.procs
	if n > 0 {
		g.Progress()
		g.Entangle()
		execution.procs = n
	}
	return old
}

// A turn orders the operations on an object, each of which must finish with the
// object's state before its next step.
type turn struct{ cell uint32 }

func (t *turn) take(g *goroutine) { sim.Add(g.Thread, &t.cell, 0, sim.Serial) }

// A latch orders operations that take several steps. It creates no happens-before.
type latch struct{ cell uint32 }

const latchHolder = "another goroutine's operation"

func (l *latch) lock(g *goroutine) { sim.AwaitSwap(g.Thread, &l.cell, 0, 1, sim.Serial, latchHolder) }

// pass starts an operation that, like one under a turn, needs no further step.
func (l *latch) pass(g *goroutine) { sim.AwaitSwap(g.Thread, &l.cell, 0, 0, sim.Serial, latchHolder) }

func (l *latch) unlock(g *goroutine) { sim.Store(g.Thread, &l.cell, 0, sim.Serial) }

// field returns the 32 bits at an offset in the object at p.
func field(p unsafe.Pointer, offset uintptr) *uint32 { return (*uint32)(unsafe.Add(p, offset)) }
