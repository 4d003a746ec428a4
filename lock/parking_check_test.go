package lock

import (
	"context"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// runParking is stress.Run with waiters that park, so that a lost wake-up is a deadlock.
func runParking(t *testing.T, body func(*stress.T), options ...stress.Option) {
	simulateParking = true
	defer func() { simulateParking = false }()
	stress.Run(t, body, append(options, stress.Rounds(100))...)
}

func skipHangOnHardware(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("on hardware the fault is a hang")
	}
}

func TestParkedPartyIsWoken(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		runParking(t, func(t *stress.T) {
			a, b := newLock()
			count(t, 1, a, b)
		})
	})
}

// The holder comes back for more, ahead of the waiter that it has just woken.
func TestParkedPartyIsWokenAgain(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		runParking(t, func(t *stress.T) {
			a, b := newLock()
			var data vmem.Plain[int]
			a.Lock()
			t.Go(func() { visit(b, &data) })
			a.Unlock()
			visit(a, &data)
		})
	})
}

func TestTwoParkedWaitersAreWoken(t *testing.T) {
	eachSharedLock(t, func(t *testing.T, newLock func() tryLocker) {
		runParking(t, func(t *stress.T) {
			l := newLock()
			var data vmem.Plain[int]
			l.Lock()
			t.Go(func() { visit(l, &data) })
			t.Go(func() { visit(l, &data) })
			data.Set(1)
			l.Unlock()
		})
	})
}

// One that parks may get the waiter of another, which has had its turn.
func TestTicketReusesTheWaiterOfAnEarlierTurn(t *testing.T) {
	runParking(t, func(t *stress.T) {
		var l Ticket
		var data vmem.Plain[int]
		line := l.line.get(newLine)
		unlockOnceAwaited := func() {
			var b vmem.Backoff
			for b.Reset(); line.Word.Load(vmem.Acquire)&wait.Awaited == 0; b.Spin() {
			}
			data.Set(data.Get() + 1)
			l.Unlock()
		}
		l.Lock()
		t.Go(func() {
			l.Lock()
			unlockOnceAwaited()
			visit(&l, &data)
		})
		unlockOnceAwaited()
		visit(&l, &data)
		t.Wait()
		t.Outcomef("%d", data.Get())
	}, stress.Outcomes("4"))
}

func visit(l sync.Locker, data *vmem.Plain[int]) {
	l.Lock()
	data.Set(data.Get() + 1)
	l.Unlock()
}

func TestParkedSeqReaderIsWoken(t *testing.T) {
	runParking(t, func(t *stress.T) {
		c := NewSeqValue(1)
		t.Go(func() { c.Store(2) })
		t.Outcomef("%d", c.Load())
	}, stress.Outcomes("1", "2"))
}

func TestSeededUnlockThatDoesNotNotify(t *testing.T) {
	skipHangOnHardware(t)
	runParking(t, func(t *stress.T) {
		var l Seq
		l.Lock()
		t.Go(func() { l.BeginRead() })
		l.sequence.Add(1, vmem.SeqCst)
	}, stress.ExpectFault(stress.Deadlock))
}

type contextLocker interface {
	tryLocker
	LockContext(context.Context) error
}

func eachContextLock(t *testing.T, test func(t *testing.T, newLock func() contextLocker)) {
	t.Run("Mutex", func(t *testing.T) { test(t, func() contextLocker { return new(Mutex) }) })
	t.Run("RW", func(t *testing.T) { test(t, func() contextLocker { return new(RW) }) })
}

// Whether the cancelled call is in line, the heir or handed the lock, the other gets it.
func TestCancelledWaiterStrandsNobody(t *testing.T) {
	runParking(t, func(t *stress.T) {
		var m Mutex
		var data vmem.Plain[int]
		ctx, cancel := t.WithCancel()
		m.Lock()
		t.Go(func() {
			err := m.LockContext(ctx)
			if err == nil {
				data.Set(1)
				m.Unlock()
			}
			t.Outcomef("%v", err)
		})
		t.Go(func() { visit(&m, &data) })
		cancel()
		m.Unlock()
		t.Wait()
		if !m.TryLock() {
			t.Error("the lock is still held")
		}
	}, stress.Outcomes("<nil>", "context canceled"))
}

// awaitLine waits until the word of m's line has the given bit.
func awaitLine(m *Mutex, bit uint64) {
	l := m.word.line.get(newLine)
	var b vmem.Backoff
	for b.Reset(); l.Word.Load(vmem.Acquire)&bit == 0; b.Spin() {
	}
}

// In a simulation every waiter is overdue, so it can be passed over only once.
func TestMutexIsHandedToAWaiterThatWasPassedOver(t *testing.T) {
	if !stress.Simulated() {
		t.Skip("on hardware a waiter is patient for a millisecond")
	}
	runParking(t, func(t *stress.T) {
		var m Mutex
		var served vmem.Plain[bool]
		ctx, cancel := t.WithCancel()
		m.Lock()
		t.Go(func() {
			if m.LockContext(ctx) == nil {
				served.Set(true)
				m.Unlock()
			}
		})
		awaitLine(&m, wait.Awaited)
		m.Unlock()
		if m.Lock(); served.Get() {
			return
		}
		awaitLine(&m, handingOver)
		patient := t.Choose(2) == 0
		if !patient {
			cancel()
		}
		m.Unlock()
		m.Lock()
		t.Outcomef("patient %t, served %t", patient, served.Get())
	}, stress.Outcomes("patient true, served true", "patient false, served true", "patient false, served false"))
}

// The heir takes the lock as a newcomer would, and so does not answer for the other waiter.
func TestSeededHeirForgetsTheLine(t *testing.T) {
	skipHangOnHardware(t)
	runParking(t, func(t *stress.T) {
		var m Mutex
		m.Lock()
		l := m.word.line.get(newLine)
		heir := l.Get()
		m.word.takeOrJoin(l, heir, false, false)
		t.Go(m.Lock)
		m.Unlock()
		if l.Park(t.Context(), heir); m.TryLock() {
			m.Unlock()
		}
	}, stress.ExpectFault(stress.Deadlock))
}
