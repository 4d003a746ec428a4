package lock_test

import (
	"sync"
	"testing"

	"github.com/viewfront/viewfront/internal/spectable"
	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

func describePair[L sync.Locker](create func() (a, b L)) spec.Object {
	return spec.Lock{NewPair: func() (a, b sync.Locker) { return create() }}
}

// twoWords is wide enough to be torn.
type twoWords [2]int64

func describeSeqValue() spec.Object {
	type V = *lock.SeqValue[twoWords]
	double := func(w twoWords) twoWords { return twoWords{2*w[0] + 1, 2*w[1] + 1} }
	return spec.Custom[V, twoWords]{
		New: func() V { return lock.NewSeqValue(twoWords{}) },
		Operations: []spec.Operation[V, twoWords]{
			spec.Op("Load", V.Load, func(w twoWords) (next, result twoWords) { return w, w }),
			spec.OpWith("Store", []twoWords{{10, 20}},
				func(v V, w twoWords) struct{} { v.Store(w); return struct{}{} },
				func(_, w twoWords) (twoWords, struct{}) { return w, struct{}{} }),
			spec.Op("Update",
				func(v V) struct{} { v.Update(double); return struct{}{} },
				func(w twoWords) (twoWords, struct{}) { return double(w), struct{}{} }),
		},
	}
}

type guardedPair struct {
	lock.RW
	words [2]vmem.Plain[int64]
}

func describeGuardedPair() spec.Object {
	read := func(g *guardedPair) twoWords {
		defer g.RUnlock(g.RLock())
		return twoWords{g.words[0].Get(), g.words[1].Get()}
	}
	increment := func(g *guardedPair) int64 {
		g.Lock()
		defer g.Unlock()
		n := g.words[0].Get() + 1
		g.words[0].Set(n)
		g.words[1].Set(n)
		return n
	}
	return spec.Custom[*guardedPair, int64]{
		New: func() *guardedPair { return new(guardedPair) },
		Operations: []spec.Operation[*guardedPair, int64]{
			spec.Op("Read", read, func(n int64) (int64, twoWords) { return n, twoWords{n, n} }),
			spec.Op("Increment", increment, func(n int64) (next, result int64) { return n + 1, n + 1 }),
		},
	}
}

var specTable = func() spectable.Table {
	check, size := spectable.Check, spectable.Size
	const weakMemory = spec.History | spec.EventGraph | spec.UnlockToLock | spec.Refinement
	updating := []spectable.Row{
		check(spec.Linearizable, "sc tso", size(3, 3), size(3, 4)),
		check(weakMemory, "rc11", size(3, 3), size(3, 4)),
	}
	// The paper's unlock is a plain store on x86, so a TryLock may fail just after it.
	tryable := []spectable.Row{
		check(spec.Linearizable, "sc", size(3, 4), size(4, 4)),
		check(spec.WeaklyLinearizable, "tso", size(3, 4), size(4, 4)),
		check(weakMemory, "rc11", size(3, 3), size(3, 4)),
	}
	twoParty := []spectable.Row{
		check(spec.Linearizable, "sc tso", size(2, 4), size(2, 6)),
		check(weakMemory, "rc11", size(2, 4), size(2, 5)),
	}
	return spectable.Table{
		{Name: "lock.Mutex", Object: spec.Lock{New: func() sync.Locker { return new(lock.Mutex) }}, Rows: updating},
		{Name: "lock.RW", Detail: "writers", Object: spec.Lock{New: func() sync.Locker { return new(lock.RW) }}, Rows: updating},
		{Name: "lock.RW", Detail: "round two words", Object: describeGuardedPair(), Rows: []spectable.Row{
			check(spec.Linearizable, "sc tso", size(2, 3), size(3, 3)),
			check(spec.History, "rc11", size(2, 3), size(3, 3)),
		}},
		{Name: "lock.Spin", Object: spec.Lock{New: func() sync.Locker { return new(lock.Spin) }}, Rows: updating},
		{Name: "lock.Ticket", Object: spec.Lock{New: func() sync.Locker { return new(lock.Ticket) }}, Rows: tryable},
		{Name: "lock.Seq", Object: spec.Lock{New: func() sync.Locker { return new(lock.Seq) }}, Rows: tryable},
		{Name: "lock.Peterson", Object: describePair(lock.NewPeterson), Rows: twoParty},
		{Name: "lock.Dekker", Object: describePair(lock.NewDekker), Rows: twoParty},
		{Name: "lock.SeqValue", Detail: "two words", Object: describeSeqValue(), Rows: []spectable.Row{
			check(spec.Linearizable, "sc tso", size(3, 3), size(3, 4)),
			check(spec.History, "rc11", size(3, 3), size(3, 4)),
		}},
	}
}()

func TestMutexSpec(t *testing.T)    { specTable.Run(t, "lock.Mutex") }
func TestRWSpec(t *testing.T)       { specTable.Run(t, "lock.RW") }
func TestSpinSpec(t *testing.T)     { specTable.Run(t, "lock.Spin") }
func TestTicketSpec(t *testing.T)   { specTable.Run(t, "lock.Ticket") }
func TestSeqSpec(t *testing.T)      { specTable.Run(t, "lock.Seq") }
func TestPetersonSpec(t *testing.T) { specTable.Run(t, "lock.Peterson") }
func TestDekkerSpec(t *testing.T)   { specTable.Run(t, "lock.Dekker") }
func TestSeqValueSpec(t *testing.T) { specTable.Run(t, "lock.SeqValue") }

func TestSpecTableIsInTheManual(t *testing.T) { specTable.MatchManual(t, "lock") }

func FuzzSpec(f *testing.F) { specTable.Fuzz(f, spectable.Size(4, 10)) }
