//go:build vmem

package spec_test

import (
	"strings"
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

// mustBreak checks that some scenario breaks a specification, with the phrase in its report.
func mustBreak(t *testing.T, o spec.Object, s spec.Specification, scenarios spec.Scenarios, phrase string) {
	t.Helper()
	record(t, func(t testing.TB) { spec.Check(t, o, s, scenarios, stress.ExpectFault(stress.Spec)) }).mustFindFault(phrase)
}

// ordered is a correct object, given the orders with which it releases and acquires.
type ordered func(release, acquire vmem.Order) spec.Object

var orderedObjects = map[string]ordered{
	"queue": orders,
	"stack": func(release, acquire vmem.Order) spec.Object {
		return boxDesign{put: release, take: acquire, newest: true}.asStack()
	},
	"semaphore": func(release, acquire vmem.Order) spec.Object {
		return permitsDesign{release: release, acquire: acquire}.asSemaphore()
	},
	"reader-writer lock": func(release, acquire vmem.Order) spec.Object {
		return permitsDesign{release: release, acquire: acquire}.asRWLock()
	},
	"set": func(release, acquire vmem.Order) spec.Object {
		return tableDesign{release: release, acquire: acquire}.asSet()
	},
	"map": func(release, acquire vmem.Order) spec.Object {
		return tableDesign{release: release, acquire: acquire}.asMap()
	},
	"latch": func(release, acquire vmem.Order) spec.Object {
		return latchDesign{release: release, acquire: acquire}.asModel()
	},
}

func TestRecommendedNeedsEachReleaseAndAcquire(t *testing.T) {
	for name, object := range orderedObjects {
		t.Run(name, func(t *testing.T) {
			spec.Check(t, object(vmem.Release, vmem.Acquire), spec.Recommended, three)
			mustBreak(t, object(vmem.Relaxed, vmem.Acquire), spec.Recommended, three, "synchronise")
			mustBreak(t, object(vmem.Release, vmem.Relaxed), spec.Recommended, three, "synchronise")
		})
	}
	spec.Check(t, lockDesign{unlock: vmem.Release}.asLock(), spec.Recommended, three)
	mustBreak(t, lockDesign{unlock: vmem.Relaxed}.asLock(), spec.Recommended, two, "unlock to the next lock")
	spec.Check(t, counterDesign{order: vmem.AcqRel}.asExchanger(), spec.Recommended, two)
	mustBreak(t, counterDesign{order: vmem.Relaxed}.asExchanger(), spec.Recommended, two, "matching")
}

func TestRecommendedJudgesRealTimeToo(t *testing.T) {
	mustBreak(t, ringDesign{emptyWhileStalled: true}.asQueue(), spec.Recommended, stalling, "Recommended is broken (real-time order)")
}

func TestLinearizableSaysWhatItDidNotJudge(t *testing.T) {
	r := record(t, func(t testing.TB) { spec.Check(t, orders(vmem.Relaxed, vmem.Relaxed), spec.Linearizable, two) })
	if output := r.output.String(); r.failed || strings.Contains(output, "verified") && !strings.Contains(output, "not judged: missing releases and acquires") {
		t.Errorf("want a pass with a remark, got:\n%s", output)
	}
}

func TestJoiningWeakensNoSpecification(t *testing.T) {
	relaxedPush := lifo.with(func(d *boxDesign) { d.put = vmem.Relaxed }).asStack()
	for _, other := range []spec.Specification{spec.Linearizable, spec.WeaklyLinearizable, spec.History, spec.Linearizable | spec.Refinement} {
		r := record(t, func(t testing.TB) { spec.Check(t, relaxedPush, other|spec.PutToTake, two) })
		r.mustFailUnlessElsewhere("PutToTake is broken")
	}
	// The other way round: only tso's store buffers show this.
	r := record(t, func(t testing.TB) { spec.Check(t, register(vmem.Release), spec.Linearizable|spec.History, three) })
	r.mustFailUnlessElsewhere("Linearizable is broken")
}

// mustFailUnlessElsewhere is mustFail, unless the command asked for a model that does not show the fault.
func (r *recorder) mustFailUnlessElsewhere(phrase string) {
	r.TB.Helper()
	if r.failed || strings.Contains(r.output.String(), "verified") {
		r.mustFail(phrase)
	}
}

func TestDescriptionsCatchTheirFaults(t *testing.T) {
	sound := tableDesign{release: vmem.Release, acquire: vmem.Acquire}
	blind := sound
	blind.blind = true
	for name, c := range map[string]struct {
		object spec.Object
		phrase string
	}{
		"set that tests and then sets":     {blind.asSet(), "real-time order"},
		"map that tests and then sets":     {blind.asMap(), "real-time order"},
		"counter that loads and stores":    {tally(true), "real-time order"},
		"semaphore with a permit too many": {permitsDesign{vmem.Release, vmem.Acquire, 1, false}.asSemaphore(), "Recommended is broken"},
		"reader beside a writer":           {permitsDesign{vmem.Release, vmem.Acquire, 1, false}.asRWLock(), "Recommended is broken"},
		"reader that refuses a reader":     {permitsDesign{vmem.Release, vmem.Acquire, 0, true}.asRWLock(), "(held)"},
		"handles that share a node":        {queueLocks(true), ""},
	} {
		t.Run(name, func(t *testing.T) {
			if c.phrase == "" {
				spec.Check(t, c.object, spec.Recommended, three, stress.ExpectFault())
				return
			}
			mustBreak(t, c.object, spec.Recommended, three, c.phrase)
		})
	}
}

func TestModelCatchesItsFaults(t *testing.T) {
	mustBreak(t, bagModel(true), spec.Recommended, three, "Recommended is broken")
	early := latchDesign{release: vmem.Release, acquire: vmem.Acquire, early: true}
	mustBreak(t, early.asModel(), spec.Recommended, three, "Recommended is broken")
}

type fifo interface {
	TryEnqueue(int) bool
	TryDequeue() (int, bool)
}

type plainFifo struct {
	items    []int
	capacity int
}

func (q *plainFifo) TryEnqueue(v int) bool {
	if len(q.items) == q.capacity {
		return false
	}
	q.items = append(q.items, v)
	return true
}

func (q *plainFifo) TryDequeue() (v int, ok bool) {
	if len(q.items) > 0 {
		v, ok, q.items = q.items[0], true, q.items[1:]
	}
	return v, ok
}

// These act on stale views of their other end, which is no fault.
func TestRecommendedAcceptsRealQueuesAsModels(t *testing.T) {
	for name, c := range map[string]struct {
		create   func() fifo
		capacity int
	}{
		"Ring":         {func() fifo { return queue.NewRing[int](1) }, 1},
		"HerlihyWing":  {func() fifo { return queue.NewHerlihyWing[int](4) }, 4},
		"MichaelScott": {func() fifo { return queue.NewMichaelScott[int]() }, -1},
		"handing over": {func() fifo { return handingOver{boxDesign{put: vmem.Release, take: vmem.Acquire}.build()} }, -1},
	} {
		t.Run(name, func(t *testing.T) {
			spec.Check(t, spec.Model[fifo]{
				New:        c.create,
				Sequential: func() fifo { return &plainFifo{capacity: c.capacity} },
				Methods: []spec.Method[fifo]{
					spec.CallWith("TryEnqueue", fifo.TryEnqueue, 1, 2),
					spec.Call("TryDequeue", func(q fifo) any { return spec.Results(q.TryDequeue()) }),
				},
			}, spec.Recommended, four)
		})
	}
}

type handingOver struct{ *box }

func (h handingOver) TryDequeue() (int, bool) { return h.Pop() }
