package spec_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

// Figure numbers are those of Dalvandi and Dongol's paper on refinement.

// mixedStack is the abstract stack with each call relaxed or synchronising.
type mixedStack struct {
	stack            spec.AbstractStack[int]
	release, acquire bool
}

func (s *mixedStack) Push(v int) {
	if s.release {
		s.stack.Push(v)
	} else {
		s.stack.PushRelaxed(v)
	}
}

func (s *mixedStack) Pop() (int, bool) {
	if s.acquire {
		return s.stack.Pop()
	}
	return s.stack.PopRelaxed()
}

func mixed(release, acquire bool) func() intStack {
	return func() intStack { return &mixedStack{release: release, acquire: acquire} }
}

func TestFigures1And2Differ(t *testing.T) {
	outcomes := func(create func() intStack, want ...string) {
		stress.Run(t, func(t *stress.T) { t.Outcome(fmt.Sprint(passMessage(t, create()))) }, stress.Outcomes(want...), stress.Models("rc11"))
	}
	figure1, figure2 := mixed(false, false), mixed(true, true)
	outcomes(figure1, "-1", "0", "5")
	outcomes(mixed(true, false), "-1", "0", "5")
	outcomes(mixed(false, true), "-1", "0", "5")
	outcomes(figure2, "-1", "5")

	spec.Refines(t, figure2, figure1, passMessage)
	spec.Refines(t, figure1, figure2, passMessage, stress.ExpectFault(stress.Spec))
}

func TestRelaxedStackRefinesOnlyFigure1(t *testing.T) {
	relaxed := func() intStack { return boxDesign{put: vmem.Relaxed, take: vmem.Relaxed, newest: true}.build() }
	spec.Refines(t, relaxed, mixed(false, false), passMessage)
	spec.Refines(t, relaxed, mixed(true, true), passMessage, stress.ExpectFault(stress.Spec))
}

// figure7 writes two cells in one critical section, and reads them in another.
func figure7(t *stress.T, l sync.Locker) (seen [2]int64) {
	var d1, d2 vmem.Int64
	t.Go(func() {
		l.Lock()
		d1.Store(5, vmem.Relaxed)
		d2.Store(5, vmem.Relaxed)
		l.Unlock()
	})
	t.Go(func() {
		l.Lock()
		seen = [2]int64{d1.Load(vmem.Relaxed), d2.Load(vmem.Relaxed)}
		l.Unlock()
	})
	t.Wait()
	return seen
}

func TestLocksRefineTheAbstractLock(t *testing.T) {
	abstract := func() sync.Locker { return new(spec.AbstractLock) }
	stress.Run(t, func(t *stress.T) { t.Outcome(fmt.Sprint(figure7(t, abstract()))) }, stress.Outcomes("[0 0]", "[5 5]"))
	spec.Refines(t, func() sync.Locker { return new(lock.Seq) }, abstract, figure7)
	spec.Refines(t, func() sync.Locker { return new(lock.Ticket) }, abstract, figure7)
	spec.Refines(t, lockDesign{unlock: vmem.Relaxed}.asLock().New, abstract, figure7, stress.ExpectFault(stress.Spec))
}

type intQueue interface {
	TryEnqueue(int) bool
	TryDequeue() (int, bool)
}

// afterFlag enqueues and raises a flag. It returns what a dequeue gives once
// the flag is seen.
func afterFlag(store, load vmem.Order) func(*stress.T, intQueue) string {
	return func(t *stress.T, q intQueue) string {
		var flag vmem.Bool
		got := "no flag"
		t.Go(func() { q.TryEnqueue(1); flag.Store(true, store) })
		t.Go(func() {
			if flag.Load(load) {
				got = fmt.Sprint(q.TryDequeue())
			}
		})
		t.Wait()
		return got
	}
}

// A thread's view of an abstract object travels with the client's own
// synchronisation, and only with that.
func TestAbstractQueueHasViews(t *testing.T) {
	abstract := func() intQueue { return new(spec.AbstractQueue[int]) }
	concrete := func() intQueue { return queue.NewMichaelScott[int]() }
	check := func(client func(*stress.T, intQueue) string, want ...string) {
		stress.Run(t, func(t *stress.T) { t.Outcome(client(t, abstract())) }, stress.Outcomes(want...), stress.Models("rc11"))
		spec.Refines(t, concrete, abstract, client)
	}
	check(afterFlag(vmem.Relaxed, vmem.Relaxed), "no flag", "0 false", "1 true")
	check(afterFlag(vmem.Release, vmem.Acquire), "no flag", "1 true")
}

func TestRelaxedAbstractQueuePassesNoData(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var q spec.AbstractQueue[string]
		var data vmem.Plain[int]
		t.Go(func() { data.Set(1); q.TryEnqueueRelaxed("ready") })
		t.Go(func() {
			if _, ok := q.TryDequeueRelaxed(); ok {
				data.Get()
			}
		})
	}, stress.ExpectFault(stress.Race), stress.Models("rc11"))
}
