// Package contender enters our structures and their peers for each load.
//
// The loops here look alike on purpose. Each is written against one concrete
// type, so that the compiler inlines there whatever it would inline for a user.
// The functions that return them are never inlined themselves: the compiler
// would copy their closures and inline nothing into the copies.
package contender

import (
	"context"
	"runtime"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
)

// Our structures.
const (
	Ring          = "Ring"
	SPSC          = "SPSC"
	Unbounded     = "Unbounded"
	SlotRing      = "SlotRing"
	MichaelScott  = "MichaelScott"
	Deque         = "Deque"
	DequeUnfenced = "Deque (unfenced)"
	ChaseLev      = "ChaseLev"
	Treiber       = "Treiber"
	Elimination   = "Elimination"
	Exchanger     = "Exchanger"
	Mutex         = "Mutex"
	RW            = "RW"
	Spin          = "Spin"
	Ticket        = "Ticket"
	Seq           = "Seq"
	Peterson      = "Peterson"
	Dekker        = "Dekker"
	Vmem          = "vmem"
)

// The peers.
const (
	Channel      = "channel"
	ArrayChannel = "channel of arrays"
	MutexSlice   = "mutex and slice"
	XsyncMPMC    = "xsync MPMC"
	XsyncSPSC    = "xsync SPSC"
	XsyncUMPSC   = "xsync UMPSC"
	LSCQ         = "lscq"
	Workiva      = "Workiva"
	SyncMutex    = "sync.Mutex"
	SyncRWMutex  = "sync.RWMutex"
	XsyncRBMutex = "xsync RBMutex"
	Semaphore    = "semaphore"
	BareAtomic   = "sync/atomic"
)

// An Entry is one way of driving one contender under one load.
type Entry struct {
	Name    string
	Ours    bool
	Backoff string // empty if the contender waits by itself
	// Measure builds a fresh structure and runs one turn of about this length.
	Measure func(length time.Duration) (results.Sample, error)
}

// For returns the entries that can take a load.
func For(l results.Load) []Entry {
	entries := entriesOfKind(l)
	if l.Busy {
		for i, e := range entries {
			entries[i].Measure = func(length time.Duration) (results.Sample, error) {
				return workload.Busy(func() (results.Sample, error) { return e.Measure(length) })
			}
		}
	}
	return entries
}

func entriesOfKind(l results.Load) []Entry {
	switch l.Kind {
	case results.RoundTrip, results.Pipeline, results.Pool, results.FanIn:
		return applications(l)
	case results.Select:
		return selects(l)
	case results.LockContext:
		return contextLocks(l)
	case results.ReadMostly:
		return readerWriterLocks(l)
	case results.Queue, results.Latency, results.Trickle:
		if l.Wide {
			return queues[workload.Wide](l)
		}
		return queues[workload.Word](l)
	case results.Backlog:
		return backlogs(l)
	case results.Lock:
		return locks(l)
	case results.Deque:
		return deques()
	case results.Stack:
		return stacks(l)
	case results.Exchanger:
		return exchangers()
	case results.Backend:
		return backends()
	case results.Floor:
		return floors()
	}
	return nil
}

func floors() []Entry {
	entries := []Entry{
		{Name: "uncontended CAS", Measure: workload.UncontendedCAS},
		{Name: "work between calls", Measure: workload.PrivateWork},
		{Name: "clock read", Measure: workload.ClockRead},
	}
	if runtime.GOMAXPROCS(0) > 1 {
		entries = append(entries, Entry{Name: "cache line round trip", Measure: workload.LineRoundTrip})
	}
	return entries
}

// ctx is never cancelled, just as the channels are used without a select.
var ctx = context.Background()

// must stops at an error that no call on an open structure may return.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

func workOf(l results.Load) int {
	if l.Work {
		return workload.WorkSteps
	}
	return 0
}

// A backoff is how a caller waits between failed try calls: it spins for a time
// that doubles each round, and after so many rounds it yields instead.
type backoff struct {
	name          string
	first, rounds int
}

// backoffs are all tried, and a contender keeps its best. A long first pause
// lets the other side get ahead, which often beats polling right behind it.
var backoffs = []backoff{{"yield", 0, 0}, {"spin", 16, 9}, {"long spin", 1024, 3}}

func (b *backoff) wait(round int) {
	if round < b.rounds {
		workload.Burn(b.first << round)
	} else {
		runtime.Gosched()
	}
}
