package suite

import (
	"fmt"
	"slices"

	c "github.com/viewfront/viewfront/bench/internal/contender"
	"github.com/viewfront/viewfront/bench/internal/results"
)

// A Target is a speed that one of our structures aims at, on two cores.
type Target struct {
	Name       string // for the -target flag
	Load       results.Load
	Ours, Peer string
	AtLeast    float64 // our throughput over the peer's
}

var (
	pair    = QueueLoad(1, 1, c.Roomy)
	crowd   = QueueLoad(32, 32, c.Roomy)
	batches = results.Load{Kind: results.Queue, Producers: 1, Consumers: 1, Capacity: c.Roomy, Batch: true}
	alone   = results.Load{Kind: results.Lock, Goroutines: 1}
	owner   = results.Load{Kind: results.Deque, Goroutines: 1}
	backend = results.Load{Kind: results.Backend, Goroutines: 1}
)

// Targets lists them all.
var Targets = slices.Concat([]Target{
	{"ring-1x1", pair, c.Ring, c.Channel, 2.5},
	{"ring-1x1", pair, c.Ring, c.XsyncMPMC, 1.5},
	{"ring-4x4", QueueLoad(4, 4, c.Roomy), c.Ring, c.Channel, 3},
	{"ring-32x32", crowd, c.Ring, c.Channel, 1},
	{"spsc-1x1", pair, c.SPSC, c.Channel, 4},
	{"spsc-1x1", pair, c.SPSC, c.XsyncSPSC, 2},
	{"spsc-batch", batches, c.SPSC, c.Channel, 20},
	{"unbounded-1x1", pair, c.Unbounded, c.XsyncUMPSC, 2},
	{"unbounded-1x1", pair, c.Unbounded, c.LSCQ, 1.2},
	{"unbounded-32x32", crowd, c.Unbounded, c.Channel, 1},
	{"spin-1", alone, c.Spin, c.SyncMutex, 1.5},
	{"spin-2", results.Load{Kind: results.Lock, Goroutines: 2}, c.Spin, c.SyncMutex, 1.5},
	{"deque", owner, c.Deque, c.MutexSlice, 1.5},
	{"deque", owner, c.DequeUnfenced, c.MutexSlice, 1.5},
	{"elimination", results.Load{Kind: results.Stack, Goroutines: 2}, c.Elimination, c.MutexSlice, 1},
	{"exchanger", results.Load{Kind: results.Exchanger, Goroutines: 2}, c.Exchanger, c.Channel, 1},
	{"vmem", backend, c.Vmem, c.BareAtomic, 0.98},
}, smallQueueTargets(), idleAndBusyTargets())

func smallQueueTargets() (all []Target) {
	for _, capacity := range []int{1, 8, 64} {
		for _, l := range []results.Load{QueueLoad(1, 1, capacity), Wide(QueueLoad(1, 1, capacity))} {
			all = append(all,
				Target{fmt.Sprint("ring-cap", capacity), l, c.Ring, c.Channel, 0.9},
				Target{fmt.Sprint("spsc-cap", capacity), l, c.SPSC, c.Channel, 0.9})
		}
	}
	return all
}

// idleAndBusyTargets hold beside goroutines that compute too, where that is measured.
func idleAndBusyTargets() (all []Target) {
	add := func(name string, l results.Load, ours, peer string, atLeast float64) {
		all = append(all, Target{name, l, ours, peer, atLeast})
		if l.Goroutines == 0 || l.Goroutines > 2 {
			all = append(all, Target{name + "-busy", Busy(l), ours, peer, atLeast})
		}
	}
	for _, l := range applications {
		atLeast := 0.9
		if l == RoundTrip {
			atLeast = 0.8
		}
		for _, e := range c.For(l) {
			if e.Ours {
				add(structure(e)+"-"+string(l.Kind), l, e.Name, c.Channel, atLeast)
			}
		}
	}
	add("select", Select, c.Ring, c.Channel, 1.5)
	add("select", RoomySelect, c.Ring, c.Channel, 1.5)
	add("ring-cap0", Rendezvous, c.Ring, c.Channel, 0.9)
	for _, n := range []int{1, 2, 8, 64} {
		add("mutex", Crowd(results.Lock, n), c.Mutex, c.SyncMutex, 0.95)
		add("mutex-context", Crowd(results.LockContext, n), c.Mutex, c.Semaphore, 2)
		if n > 1 {
			all = append(all, Target{"ticket", WithWork(Crowd(results.Lock, n)), c.Ticket, c.Channel, 0.9})
			add("rw", Crowd(results.ReadMostly, n), c.RW, c.SyncRWMutex, 2)
			add("rw", Crowd(results.ReadMostly, n), c.RW, c.XsyncRBMutex, 1)
		}
	}
	return all
}

// An Allowance is how often a structure may allocate for an operation.
type Allowance struct {
	Ours  string
	Load  results.Load
	Below float64
}

// none leaves room for the runtime's own few allocations in a turn.
const none = 0.0001

// Allowances lists them all.
var Allowances = []Allowance{
	{c.Ring, pair, none},
	{c.Ring, QueueLoad(4, 4, c.Roomy), none},
	{c.SPSC, pair, none},
	{c.Unbounded, pair, 0.01},
	{c.SlotRing, pair, none},
	{c.Mutex, alone, none},
	{c.RW, Crowd(results.ReadMostly, 1), none},
	{c.Spin, alone, none},
	{c.Ticket, alone, none},
	{c.Seq, alone, none},
	{c.Peterson, alone, none},
	{c.Dekker, alone, none},
}

// The two backlogs between which the time for an item should stay flat, which
// is taken to mean that it grows by no more than the factor Flat.
var (
	ShortBacklog = results.Load{Kind: results.Backlog, Length: 100_000}
	LongBacklog  = results.Load{Kind: results.Backlog, Length: 1_000_000}
)

// Flat is the most that the time for an item may grow between the backlogs.
const Flat = 1.25

// Label names the target's load in a table.
func (t Target) Label() string {
	switch t.Load.Kind {
	case results.Deque:
		return "owner's push and pop"
	case results.Backend:
		return "a small ring, alone"
	case results.Queue, results.Lock, results.Stack, results.Exchanger:
		return t.Load.String()
	}
	return t.Load.Name()
}
