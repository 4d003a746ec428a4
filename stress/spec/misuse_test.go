package spec_test

import (
	"context"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

func TestMisuseIsExplained(t *testing.T) {
	type request struct {
		object        spec.Object
		specification spec.Specification
		scenarios     spec.Scenarios
		options       []stress.Option
	}
	threads := func(names ...[]string) spec.Scenario { return spec.Scenario{Threads: names} }
	enqueue, dequeue := []string{"TryEnqueue"}, []string{"Dequeue"}
	single, waiting, negative := soundBox.asQueue(), soundBox.asQueue(), soundBox.asQueue()
	single.Producers, negative.Capacity = 1, -1
	waiting.Dequeue = func(*box, context.Context) (int, error) { return 0, nil }
	custom := func(change func(*spec.Custom[*vmem.Int64, int64])) spec.Object {
		c := register(vmem.SeqCst)
		change(&c)
		return c
	}
	type model = spec.Custom[*vmem.Int64, int64]

	for _, c := range []struct {
		want   string
		change func(*request)
	}{
		{"no object", func(r *request) { r.object = nil }},
		{"a Queue needs New", func(r *request) { r.object = spec.Queue[int]{} }},
		{"cannot be negative", func(r *request) { r.object = negative }},
		{"a Stack needs", func(r *request) { r.object = spec.Stack[int]{} }},
		{"a Deque needs", func(r *request) { r.object = spec.Deque[int]{} }},
		{"an Exchanger needs", func(r *request) { r.object = spec.Exchanger[int]{} }},
		{"exactly one of New and NewPair", func(r *request) { r.object = spec.Lock{} }},
		{"returned nil", func(r *request) { r.object = spec.Lock{New: func() sync.Locker { return nil }} }},
		{"at least one operation", func(r *request) { r.object = custom(func(m *model) { m.Operations = nil }) }},
		{"both called Read()", func(r *request) { r.object = custom(func(m *model) { m.Operations[0] = m.Operations[1] }) }},
		{"gives no threads", func(r *request) { r.object = custom(func(m *model) { m.Operations[0] = m.Operations[0].As("writer") }) }},
		{"a Set needs", func(r *request) { r.object = spec.Set[int]{} }},
		{"a Map needs", func(r *request) { r.object = spec.Map[int]{} }},
		{"must be distinct", func(r *request) { s := (tableDesign{}).asSet(); s.Keys = []int{1, 1}; r.object = s }},
		{"a Counter needs", func(r *request) { r.object = spec.Counter[int]{} }},
		{"an RWLock needs", func(r *request) { r.object = spec.RWLock[int]{} }},
		{"Permits must be", func(r *request) { s := (permitsDesign{}).asSemaphore(); s.Permits = 0; r.object = s }},
		{"a PerThread object needs", func(r *request) { r.object = spec.PerThread[int, int](nil, nil, spec.Set[int]{}) }},
		{"a Model needs", func(r *request) { r.object = spec.Model[int]{} }},
		{"the sequential model panics", func(r *request) { m := bagModel(false); m.Sequential = func() bag { return nil }; r.object = m }},
		{"no specification", func(r *request) { r.specification = 0 }},
		{"UnlockToLock does not apply to this queue", func(r *request) { r.specification |= spec.UnlockToLock }},
		{`sc and tso, not "rc11"`, func(r *request) {
			r.specification, r.options = spec.Linearizable, []stress.Option{stress.Models("rc11")}
		}},
		{`Linearizable is defined under the models sc and tso, not "rc11"`, func(r *request) {
			r.specification, r.options = spec.Linearizable|spec.PutToTake, []stress.Option{stress.Models("rc11")}
		}},
		{"leave Dequeue out", func(r *request) { r.object, r.specification = waiting, spec.Refinement }},
		{"are for stress.Run", func(r *request) { r.options = []stress.Option{stress.MustReach("x")} }},
		{"no scenario", func(r *request) { r.scenarios = nil }},
		{"at least 1 thread", func(r *request) { r.scenarios = spec.UpTo{} }},
		{"from 1 to 31 calls", func(r *request) { r.scenarios = spec.FromBytes{Threads: 2, Calls: 32} }},
		{"Count must be", func(r *request) { r.scenarios = spec.Random{Threads: 2, Calls: 2} }},
		{`no operation "Dequeue"`, func(r *request) { r.scenarios = threads(dequeue) }},
		{"a thread with no calls", func(r *request) { r.scenarios = threads(enqueue, nil) }},
		{`the role "producer"`, func(r *request) { r.object, r.scenarios = single, threads(enqueue, enqueue) }},
		{"may wait for ever", func(r *request) { r.object, r.scenarios = waiting, threads(enqueue, dequeue, dequeue) }},
	} {
		r := request{soundBox.asQueue(), spec.History, spec.UpTo{Threads: 1, Calls: 1}, nil}
		c.change(&r)
		record(t, func(t testing.TB) { spec.Check(t, r.object, r.specification, r.scenarios, r.options...) }).mustFail(c.want)
	}
	record(t, func(t testing.TB) { spec.Soak(t, single, spec.History, spec.Load{}) }).mustFail("at least one goroutine")
}
