package lock

import (
	"testing"
	"time"
	"unsafe"

	"github.com/viewfront/viewfront/internal/structtest"
)

func TestUnlockingAnUnlockedLockPanics(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		a, b := newLock()
		for range 2 {
			structtest.Panics(t, "unlock of unlocked", a.Unlock)
			b.Lock() // the panic left the lock usable
			structtest.Panics(t, "unlock of unlocked", func() { b.Unlock(); b.Unlock() })
		}
	})
}

func TestTryLockFailsOnlyWhileHeld(t *testing.T) {
	eachSharedLock(t, func(t *testing.T, newLock func() tryLocker) {
		l := newLock()
		for range 3 {
			if first, second := l.TryLock(), l.TryLock(); !first || second {
				t.Fatalf("TryLock gave %t then %t, want true then false", first, second)
			}
			l.Unlock()
		}
	})
}

func TestLocksAllocateNothing(t *testing.T) {
	eachLock(t, func(t *testing.T, newLock newPair) {
		l, _ := newLock()
		structtest.AllocatesNothing(t, func() {
			l.Lock()
			defer l.Unlock()
		})
	})
	c := NewSeqValue([3]int{})
	structtest.AllocatesNothing(t, func() { c.Store(c.Load()) })
}

func TestValidateRejectsAStampOnceAWriterBegins(t *testing.T) {
	l := newWrappingSeq()
	stamp := l.BeginRead()
	before := l.Validate(stamp)
	l.Lock()
	during := l.Validate(stamp)
	l.Unlock()
	if after := l.Validate(stamp); !before || during || after {
		t.Errorf("valid before, during and after a write: %t, %t, %t", before, during, after)
	}
}

func holds[T comparable](t *testing.T, first, second T) {
	t.Helper()
	c := NewSeqValue(first)
	if got := c.Load(); got != first {
		t.Errorf("loaded %v, want %v", got, first)
	}
	c.Store(second)
	if got := c.Load(); got != second {
		t.Errorf("loaded %v, want %v", got, second)
	}
}

func TestSeqValueHoldsAnySize(t *testing.T) {
	type padded struct {
		a byte
		b complex128
		c int16
	}
	holds(t, struct{}{}, struct{}{})
	holds(t, [0]*int{}, [0]*int{})
	holds(t, true, false)
	holds(t, [3]byte{1, 2, 3}, [3]byte{255, 0, 254})
	holds(t, -1.5, 0)
	holds(t, [17]byte{0: 1, 8: 2, 16: 3}, [17]byte{15: 9})
	holds(t, padded{1, 2i, 3}, padded{4, 5, -6})
}

func refuses[T any](t *testing.T) {
	t.Helper()
	var v T
	structtest.Panics(t, "contains pointers", func() { NewSeqValue(v) })
}

func TestSeqValueRefusesPointers(t *testing.T) {
	refuses[*int](t)
	refuses[unsafe.Pointer](t)
	refuses[string](t)
	refuses[[]int](t)
	refuses[map[int]int](t)
	refuses[chan int](t)
	refuses[func()](t)
	refuses[any](t)
	refuses[[2]time.Time](t)
}

func TestSeqValueSurvivesAPanicInUpdate(t *testing.T) {
	c := NewSeqValue(7)
	structtest.Panics(t, "oops", func() { c.Update(func(int) int { panic("oops") }) })
	if got := c.Load(); got != 7 {
		t.Errorf("loaded %d, want 7", got)
	}
}

func TestZeroValuesThatNeedAConstructorSaySo(t *testing.T) {
	structtest.Panics(t, "NewPeterson", new(Peterson).Lock)
	structtest.Panics(t, "NewDekker", new(Dekker).Lock)
	structtest.Panics(t, "NewSeqValue", func() { new(SeqValue[int]).Load() })
	structtest.Panics(t, "NewSeqValue", func() { new(SeqValue[int]).Store(1) })
}
