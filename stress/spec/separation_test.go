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

// seeded is a structure, what it satisfies, and what it does not.
type seeded struct {
	name      string
	object    spec.Object
	scenarios spec.Scenarios
	satisfies []spec.Specification
	breaks    map[spec.Specification]string // with the condition to be named
}

type specs = []spec.Specification

type conditions = map[spec.Specification]string

const promises = spec.PutToTake | spec.PutToLaterPuts | spec.TakeToLaterTakes

func orders(put, take vmem.Order) spec.Object { return boxDesign{put: put, take: take}.asQueue() }

func deque(create func() *queue.Deque[int]) spec.Object {
	type D = *queue.Deque[int]
	return spec.Deque[D]{New: create, Push: D.Push, Pop: D.Pop, Steal: D.Steal}
}

var (
	two       = spec.UpTo{Threads: 2, Calls: 2}
	three     = spec.UpTo{Threads: 2, Calls: 3}
	four      = spec.UpTo{Threads: 2, Calls: 4}
	contested = spec.Scenario{Setup: []string{"TryEnqueue"}, Threads: [][]string{{"TryDequeue"}, {"TryDequeue"}}}
	stalling  = spec.Scenario{Threads: [][]string{{"TryEnqueue"}, {"TryEnqueue"}, {"TryDequeue"}}}

	lifo = soundBox.with(func(d *boxDesign) { d.newest = true })
)

var seededStructures = []seeded{
	{"sound queue", soundBox.asQueue(), three, specs{spec.Linearizable, spec.History | spec.AbstractState | promises | spec.Refinement}, nil},
	{"sound stack", lifo.asStack(), three, specs{spec.Linearizable, spec.History | spec.AbstractState | promises | spec.Refinement}, nil},
	{"sound ring", ringDesign{}.asQueue(), three, specs{spec.Linearizable, spec.History | spec.AbstractState | spec.Refinement}, nil},

	{"ring that is empty while a producer is stalled", ringDesign{emptyWhileStalled: true}.asQueue(), three, specs{promises},
		conditions{spec.Linearizable: "real-time order", spec.WeaklyLinearizable: "real-time order", spec.History: "legal order", spec.EventGraph: "empty", spec.Refinement: "client outcome"}},
	{"the same ring, seen only through real time", ringDesign{emptyWhileStalled: true}.asQueue(), stalling, specs{spec.History | spec.AbstractState},
		conditions{spec.Linearizable: "real-time order", spec.WeaklyLinearizable: "real-time order"}},
	{"ring that is full after a lost race", ringDesign{fullAfterLostRace: true}.asQueue(), two, specs{promises},
		conditions{spec.Linearizable: "real-time order", spec.History: "legal order", spec.EventGraph: "full"}},

	{"unfenced deque", deque(queue.NewUnfencedDeque[int]), three, specs{spec.WeaklyLinearizable, spec.History},
		conditions{spec.Linearizable: "real-time order"}},
	{"fenced deque", deque(queue.NewDeque[int]), three, specs{spec.Linearizable | spec.WeaklyLinearizable}, nil},
	{"register with release stores", register(vmem.Release), three, specs{spec.WeaklyLinearizable, spec.History},
		conditions{spec.Linearizable: "real-time order"}},
	{"register with SeqCst stores", register(vmem.SeqCst), three, specs{spec.Linearizable}, nil},

	{"queue that is empty too early", soundBox.with(func(d *boxDesign) { d.earlyEmpty = true }).asQueue(), four, specs{spec.AbstractState},
		conditions{spec.History: "legal order"}},
	{"Herlihy-Wing queue", spec.Queue[*queue.HerlihyWing[int]]{
		New:        func() *queue.HerlihyWing[int] { return queue.NewHerlihyWing[int](4) },
		TryEnqueue: (*queue.HerlihyWing[int]).TryEnqueue,
		TryDequeue: (*queue.HerlihyWing[int]).TryDequeue,
	}, stalling, specs{spec.EventGraph}, conditions{spec.AbstractState: "abstract state"}},

	{"stack called a queue", lifo.asQueue(), two, specs{spec.PutToTake}, conditions{spec.EventGraph: "FIFO"}},
	{"queue called a stack", soundBox.asStack(), two, specs{spec.PutToTake}, conditions{spec.EventGraph: "LIFO"}},
	{"queue that loses items", soundBox.with(func(d *boxDesign) { d.blindPut = true }).asQueue(), two, nil, conditions{spec.EventGraph: "empty"}},
	{"queue that repeats items", soundBox.with(func(d *boxDesign) { d.blindTake = true }).asQueue(), contested, nil, conditions{spec.EventGraph: "at most once"}},
	{"queue that invents items", soundBox.with(func(d *boxDesign) { d.garbles = true }).asQueue(), two, nil, conditions{spec.EventGraph: "matching"}},

	{"relaxed queue", orders(vmem.Relaxed, vmem.Relaxed), three, specs{spec.Linearizable, spec.History},
		conditions{spec.EventGraph: "matching", spec.Refinement: "client outcome"}},
	{"queue that only hands items over", orders(vmem.Release, vmem.Acquire), four, specs{spec.PutToTake | spec.AbstractState | spec.Refinement},
		conditions{spec.PutToLaterPuts: "enqueuer to later enqueuers", spec.TakeToLaterTakes: "dequeuer to later dequeuers"}},
	{"queue that only orders enqueuers", orders(vmem.AcqRel, vmem.Relaxed), four, specs{spec.PutToLaterPuts},
		conditions{spec.PutToTake: "item's put to its take", spec.TakeToLaterTakes: "dequeuer to later dequeuers"}},
	{"queue that only orders dequeuers", orders(vmem.Relaxed, vmem.AcqRel), four, specs{spec.TakeToLaterTakes},
		conditions{spec.PutToTake: "item's put to its take", spec.PutToLaterPuts: "enqueuer to later enqueuers"}},

	{"sound lock", lockDesign{unlock: vmem.SeqCst}.asLock(), three, specs{spec.Linearizable, spec.History | spec.EventGraph | spec.Refinement}, nil},
	{"lock with a relaxed unlock", lockDesign{unlock: vmem.Relaxed}.asLock(), two, specs{spec.WeaklyLinearizable},
		conditions{spec.UnlockToLock: "unlock to the next lock", spec.History: "unlock to the next lock", spec.Refinement: "client outcome", spec.Linearizable: "real-time order"}},
	{"lock that tests and then sets", lockDesign{unlock: vmem.SeqCst, blind: true}.asLock(), two, nil,
		conditions{spec.WeaklyLinearizable: "real-time order", spec.EventGraph: "unlock to the next lock"}},
	{"lock that refuses", lockDesign{unlock: vmem.SeqCst, refuses: true}.asLock(), two, specs{spec.UnlockToLock}, conditions{spec.EventGraph: "held"}},

	{"sound exchanger", counterDesign{order: vmem.AcqRel}.asExchanger(), two, specs{spec.Linearizable, spec.History | spec.EventGraph}, nil},
	{"relaxed exchanger", counterDesign{order: vmem.Relaxed}.asExchanger(), two, specs{spec.Linearizable, spec.History}, conditions{spec.EventGraph: "matching"}},
	{"one-sided exchanger", counterDesign{order: vmem.AcqRel, oneSided: true}.asExchanger(), two, nil,
		conditions{spec.EventGraph: "symmetric pairs", spec.Linearizable: "symmetric pairs"}},
}

// Each specification rejects some structure, and where one is weaker than
// another, some structure satisfies the one and breaks the other.
func TestSeededStructures(t *testing.T) {
	for _, s := range seededStructures {
		t.Run(s.name, func(t *testing.T) {
			for _, specification := range s.satisfies {
				spec.Check(t, s.object, specification, s.scenarios)
			}
			for specification := spec.Linearizable; specification <= spec.Refinement; specification <<= 1 {
				condition, broken := s.breaks[specification]
				if !broken {
					continue
				}
				options := []stress.Option{stress.ExpectFault(stress.Spec)}
				if specification == spec.Linearizable {
					options = append(options, stress.Models("tso"))
				}
				record(t, func(t testing.TB) { spec.Check(t, s.object, specification, s.scenarios, options...) }).
					mustFindFault(specification.String() + " is broken (" + condition + ")")
			}
		})
	}
}

// Only tso's store buffers set the two kinds of linearizability apart.
func TestUnfencedPushIsLinearizableWithoutStoreBuffers(t *testing.T) {
	spec.Check(t, deque(queue.NewUnfencedDeque[int]), spec.Linearizable, three, stress.Models("sc"))
}

// mustFindFault checks that a test with ExpectFault passed, and that the fault
// it found, unless that was another shard's job, is the one with this phrase.
func (r *recorder) mustFindFault(phrase string) {
	r.TB.Helper()
	output := r.output.String()
	if r.failed || strings.Contains(output, "found the expected") && !strings.Contains(output, phrase) {
		r.TB.Errorf("want a report with %q, got:\n%s", phrase, output)
	}
}
