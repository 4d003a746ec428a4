package lock

import (
	"math"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/vmem"
)

type tryLocker interface {
	sync.Locker
	TryLock() bool
}

// The counters start just short of wrapping.
func newWrappingTicket() *Ticket {
	l := new(Ticket)
	l.next.Store(math.MaxUint64, vmem.Relaxed)
	l.serving.Store(math.MaxUint64, vmem.Relaxed)
	return l
}

func newWrappingSeq() *Seq {
	l := new(Seq)
	l.sequence.Store(math.MaxUint64-1, vmem.Relaxed)
	return l
}

// eachSharedLock runs test on each lock that serves any number of goroutines.
func eachSharedLock(t *testing.T, test func(t *testing.T, newLock func() tryLocker)) {
	t.Run("Mutex", func(t *testing.T) { test(t, func() tryLocker { return new(Mutex) }) })
	t.Run("RW", func(t *testing.T) { test(t, func() tryLocker { return new(RW) }) })
	t.Run("Spin", func(t *testing.T) { test(t, func() tryLocker { return new(Spin) }) })
	t.Run("Ticket", func(t *testing.T) { test(t, func() tryLocker { return newWrappingTicket() }) })
	t.Run("Seq", func(t *testing.T) { test(t, func() tryLocker { return newWrappingSeq() }) })
}

type newPair func() (a, b sync.Locker)

// eachLock runs test on every lock, as two parties see it.
func eachLock(t *testing.T, test func(*testing.T, newPair)) {
	eachSharedLock(t, func(t *testing.T, newLock func() tryLocker) {
		test(t, func() (a, b sync.Locker) { l := newLock(); return l, l })
	})
	t.Run("Peterson", func(t *testing.T) { test(t, func() (a, b sync.Locker) { return NewPeterson() }) })
	t.Run("Dekker", func(t *testing.T) { test(t, func() (a, b sync.Locker) { return NewDekker() }) })
}
