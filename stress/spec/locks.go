package spec

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Lock describes a mutual-exclusion lock. Set one of its fields. A scenario's
// "Lock" is a whole critical section, with its Unlock. If the lock has a method
// TryLock() bool, scenarios use that too; it may fail only while the lock is held.
type Lock struct {
	New     func() sync.Locker
	NewPair func() (a, b sync.Locker) // for two threads, each with its own side
}

func (l Lock) describe() (*object.Object, error) {
	if (l.New == nil) == (l.NewPair == nil) {
		return nil, errors.New("a Lock needs exactly one of New and NewPair")
	}
	type pair [2]sync.Locker
	o := &object.Object{Kind: object.Lock, Capacity: 1}
	if l.New != nil {
		o.New = func() any { return l.New() }
	} else {
		o.Parties = 2
		o.New = func() any { a, b := l.NewPair(); return pair{a, b} }
	}
	side := func(instance any, party int) sync.Locker {
		if sides, paired := instance.(pair); paired {
			return sides[party]
		}
		only, _ := instance.(sync.Locker)
		return only
	}
	op := func(name string, action object.Action, run func(sync.Locker) bool) *object.Op {
		return &object.Op{Name: name, Action: action, Permits: 1, Run: func(_ context.Context, instance any, party, _ int) object.Result {
			return object.Result{OK: run(side(instance, party))}
		}}
	}
	type tryLocker interface{ TryLock() bool }
	unlock := op("Unlock", object.Release, func(l sync.Locker) bool { l.Unlock(); return true })
	lock := op("Lock", object.Acquire, func(l sync.Locker) bool { l.Lock(); return true })
	try := op("TryLock", object.Acquire, func(l sync.Locker) bool { return l.(tryLocker).TryLock() })
	lock.Waits, lock.Release, try.Release = true, unlock, unlock
	o.Ops = []*object.Op{lock, try}
	sample := o.New()
	for party := range 2 {
		switch side(sample, party).(type) {
		case nil:
			return nil, errors.New("a Lock's constructor returned nil")
		case tryLocker:
		default:
			o.Ops = o.Ops[:1]
		}
	}
	return o, nil
}

// RWLock describes a reader-writer lock of type L. As for [Lock], each call in a
// scenario is a whole section, with its unlock.
//
// The tries are optional. One may fail only if another thread holds or wants the
// lock in a way that excludes it, so TryRLock must not fail because of readers.
type RWLock[L any] struct {
	New                          func() L
	Lock, Unlock, RLock, RUnlock func(L)
	TryLock, TryRLock            func(L) bool
}

func (l RWLock[L]) describe() (*object.Object, error) {
	if l.New == nil || l.Lock == nil || l.Unlock == nil || l.RLock == nil || l.RUnlock == nil {
		return nil, errors.New("an RWLock needs New, Lock, Unlock, RLock and RUnlock")
	}
	// A reader takes one permit, and a writer all of them.
	b := newBuilder(object.RWLock, l.New)
	b.Capacity = mostPermits
	b.addSection(section[L]{mostPermits, "Lock", "Unlock", succeeds(l.Lock), l.TryLock, l.Unlock})
	b.addSection(section[L]{1, "RLock", "RUnlock", succeeds(l.RLock), l.TryRLock, l.RUnlock})
	return b.Object, nil
}

// Semaphore describes a counting semaphore of type S. It needs one way to acquire,
// and the release that goes with it. Each call in a scenario is followed by its
// release. A try may fail only if other threads hold or want enough to refuse it.
type Semaphore[S any] struct {
	New     func() S
	Permits int // how many a new semaphore has, all free

	Acquire    func(S)
	TryAcquire func(S) bool
	Release    func(S)

	// These take a number of permits. Scenarios ask for one, two and all.
	AcquireN    func(S, context.Context, int64) error
	TryAcquireN func(S, int64) bool
	ReleaseN    func(S, int64)
}

// mostPermits keeps the sums of a scenario's permits within a 32-bit int.
const mostPermits = 1 << 20

func (s Semaphore[S]) describe() (*object.Object, error) {
	single, weighted := s.Acquire != nil || s.TryAcquire != nil, s.AcquireN != nil || s.TryAcquireN != nil
	if s.New == nil || !single && !weighted || single != (s.Release != nil) || weighted != (s.ReleaseN != nil) {
		return nil, errors.New("a Semaphore needs New, and Release with Acquire or TryAcquire, or ReleaseN with AcquireN or TryAcquireN")
	}
	if s.Permits < 1 || s.Permits > mostPermits {
		return nil, fmt.Errorf("a Semaphore's Permits must be from 1 to %d, not %d", mostPermits, s.Permits)
	}
	b := newBuilder(object.Semaphore, s.New)
	b.Capacity = s.Permits
	b.addSection(section[S]{1, "Acquire", "Release", succeeds(s.Acquire), s.TryAcquire, s.Release})
	for _, n := range slices.Compact([]int{1, min(2, s.Permits), s.Permits}) {
		several := section[S]{permits: n, acquireName: fmt.Sprintf("AcquireN(%d)", n), releaseName: fmt.Sprintf("ReleaseN(%d)", n)}
		several.release = func(x S) { s.ReleaseN(x, int64(n)) }
		if s.AcquireN != nil {
			several.acquire = func(ctx context.Context, x S) bool { return s.AcquireN(x, ctx, int64(n)) == nil }
		}
		if s.TryAcquireN != nil {
			several.try = func(x S) bool { return s.TryAcquireN(x, int64(n)) }
		}
		b.addSection(several)
	}
	return b.Object, nil
}

// A section is the ways to take some permits, either of which may be nil, and the
// way to give them back.
type section[O any] struct {
	permits                  int
	acquireName, releaseName string
	acquire                  func(context.Context, O) bool
	try                      func(O) bool
	release                  func(O)
}

func succeeds[O any](acquire func(O)) func(context.Context, O) bool {
	if acquire == nil {
		return nil
	}
	return func(_ context.Context, x O) bool { acquire(x); return true }
}

func (b builder[O]) addSection(s section[O]) {
	op := object.Op{Name: s.acquireName, Action: object.Acquire, Permits: s.permits, Waits: true}
	op.Release = &object.Op{Name: s.releaseName, Action: object.Release, Permits: s.permits,
		Run: func(_ context.Context, instance any, _, _ int) object.Result {
			s.release(instance.(O))
			return object.Result{OK: true}
		}}
	if s.acquire != nil {
		b.add(op, func(ctx context.Context, x O, _ int) (int, bool) { return 0, s.acquire(ctx, x) })
	}
	if s.try != nil {
		op.Name, op.Waits = "Try"+op.Name, false
		b.add(op, func(_ context.Context, x O, _ int) (int, bool) { return 0, s.try(x) })
	}
}
