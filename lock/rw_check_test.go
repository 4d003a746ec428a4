package lock

import (
	"testing"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func read(rw *RW, data *vmem.Plain[int]) int {
	defer rw.RUnlock(rw.RLock())
	return data.Get()
}

// readAt is read at a given desk, for simulated readers otherwise all use the first.
func readAt(rw *RW, desk int, data *vmem.Plain[int]) int {
	d := &rw.room.get(newReadingRoom).desks[desk]
	if d.sit(); rw.hasWriter() {
		rw.awaitWriter(forever, d)
	}
	defer rw.RUnlock(Reader{d})
	return data.Get()
}

func TestRWExcludesReadersAtEveryDesk(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var rw RW
		var data vmem.Plain[int]
		var seen [2]int
		for desk := range seen {
			t.Go(func() { seen[desk] = readAt(&rw, desk, &data) })
		}
		visit(&rw, &data)
		t.Wait()
		t.Outcomef("%v", seen)
	}, stress.Outcomes("[0 0]", "[0 1]", "[1 0]", "[1 1]"))
}

func TestRWReaderAndWriterWakeEachOther(t *testing.T) {
	runParking(t, func(t *stress.T) {
		var rw RW
		var data vmem.Plain[int]
		t.Go(func() { t.Outcomef("%d", read(&rw, &data)) })
		visit(&rw, &data)
		visit(&rw, &data)
	}, stress.Outcomes("0", "1", "2"))
}

func TestRWReadersHoldItTogether(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var rw RW
		var data vmem.Plain[int]
		r := rw.RLock()
		t.Go(func() { read(&rw, &data) })
		t.Wait()
		writable := rw.TryLock()
		rw.RUnlock(r)
		t.Outcomef("%t then %t", writable, rw.TryLock())
	}, stress.Outcomes("false then true"))
}

// passOver has a writer, which holds rw, unlock and lock again each time that a reader has
// parked, until the reader has been served or the given number of times.
func passOver(rw *RW, served *vmem.Plain[bool], times int) {
	for ; times > 0 && !served.Get(); times-- {
		var b vmem.Backoff
		for b.Reset(); rw.room.peek().outside.Word.Load(vmem.Acquire)&wait.Awaited == 0; b.Spin() {
		}
		rw.Unlock()
		rw.Lock()
	}
}

func TestRWReaderThatWasPassedOverGoesBeforeTheNextWriter(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var rw RW
		var served vmem.Plain[bool]
		rw.Lock()
		t.Go(func() {
			defer rw.RUnlock(rw.RLock())
			served.Set(true)
		})
		if passOver(&rw, &served, mostVainReads()+1); !served.Get() {
			t.Error("the reader was passed over again")
		}
		rw.Unlock()
	})
}

func TestRWReaderThatInsistsAndIsCancelledHoldsItOrNot(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var rw RW
		var served vmem.Plain[bool]
		ctx, cancel := t.WithCancel()
		rw.Lock()
		t.Go(func() {
			if r, err := rw.RLockContext(ctx); err == nil {
				served.Set(true)
				rw.RUnlock(r)
			}
		})
		passOver(&rw, &served, mostVainReads())
		t.Go(cancel)
		rw.Unlock()
		if t.Wait(); !rw.TryLock() {
			t.Error("the lock is still held")
		}
	})
}

func TestRWCancelledWriterLetsReadersIn(t *testing.T) {
	runParking(t, func(t *stress.T) {
		var rw RW
		var data vmem.Plain[int]
		ctx, cancel := t.WithCancel()
		r := rw.RLock()
		t.Go(func() { t.Outcomef("%v", rw.LockContext(ctx)) })
		t.Go(cancel)
		read(&rw, &data)
		t.Wait()
		if rw.RUnlock(r); !rw.TryLock() {
			t.Error("the lock is still held")
		}
	}, stress.Outcomes("context canceled"))
}

func TestRWCancelledReaderHoldsItOrNot(t *testing.T) {
	runParking(t, func(t *stress.T) {
		var rw RW
		ctx, cancel := t.WithCancel()
		rw.Lock()
		t.Go(rw.Unlock)
		t.Go(cancel)
		_, err := rw.RLockContext(ctx)
		t.Wait()
		t.Outcomef("%v, free=%t", err, rw.TryLock())
	}, stress.Outcomes("<nil>, free=false", "context canceled, free=true"))
}

func TestRWTryCallsNeverBothSucceed(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var rw RW
		var reading bool
		t.Go(func() { _, reading = rw.TryRLock() })
		writing := rw.TryLock()
		t.Wait()
		t.Outcomef("%t %t", reading, writing)
	}, stress.Outcomes("true false", "false true", "false false"))
}

func TestSeededRWReaderLooksBeforeItSits(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var rw RW
		var data vmem.Plain[int]
		d := rw.room.get(newReadingRoom).choose()
		t.Go(func() { visit(&rw, &data) })
		if !rw.hasWriter() {
			d.sit()
			data.Get()
			rw.RUnlock(Reader{d})
		}
	}, stress.ExpectFault(stress.Race))
}
