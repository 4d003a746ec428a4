package history

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

var (
	put   = &object.Op{Name: "Put", Action: object.Put}
	first = &object.Op{Name: "First", Action: object.TakeOldest}
	last  = &object.Op{Name: "Last", Action: object.TakeNewest}
)

func gave(thread, item int) object.Call {
	return object.Call{Op: put, Thread: thread, Arg: item, Result: object.Result{OK: true}}
}

func got(op *object.Op, thread, item int) object.Call {
	return object.Call{Op: op, Thread: thread, Result: object.Result{OK: item != 0, Value: item}}
}

// inThreads returns a history in which only program order is known to hold.
func inThreads(calls ...object.Call) *History {
	h := &History{Object: &object.Object{Kind: object.Queue}, Calls: calls, Program: make(Relation, len(calls))}
	for b := range calls {
		for a := range b {
			if calls[a].Thread == calls[b].Thread {
				h.Program[b] |= Of(a)
			}
		}
	}
	h.HappensBefore, h.Seen = h.Program, slices.Repeat(Relation{h.all()}, len(calls))
	return h
}

func TestEventGraphConditions(t *testing.T) {
	for _, c := range []struct {
		broken   string
		culprits Set
		calls    []object.Call
	}{
		{"", 0, []object.Call{gave(1, 1), gave(1, 2), got(first, 2, 2), got(first, 3, 1)}},
		{"", 0, []object.Call{gave(1, 1), got(first, 2, 0), got(first, 2, 1)}},
		{"", 0, []object.Call{gave(1, 1), gave(1, 2), got(last, 2, 1), got(last, 2, 2)}},
		{"matching", Of(1), []object.Call{gave(1, 1), got(first, 2, 9)}},
		{"matching", Of(0, 1), []object.Call{got(first, 1, 1), gave(1, 1)}},
		{"at most once", Of(0, 1, 2), []object.Call{gave(1, 1), got(first, 2, 1), got(first, 3, 1)}},
		{"FIFO", Of(0, 1, 2), []object.Call{gave(1, 1), gave(1, 2), got(first, 2, 2), got(first, 2, 1)}},
		{"LIFO", Of(0, 1, 2), []object.Call{gave(1, 1), gave(1, 2), got(last, 1, 1), got(last, 1, 2)}},
		{"empty", Of(0, 3), []object.Call{gave(1, 1), gave(1, 2), got(last, 2, 2), got(last, 2, 0)}},
		// Each pair of takes could be in order, but not both pairs at once.
		{"FIFO", Of(2, 3, 6), []object.Call{
			gave(1, 1), gave(1, 2), gave(2, 3), gave(2, 4),
			got(first, 3, 2), got(first, 3, 3), got(first, 4, 4), got(first, 4, 1),
		}},
	} {
		v := inThreads(c.calls...).EventGraph()
		if v == nil {
			v = new(Violation)
		}
		if v.Condition != c.broken || v.Culprits != c.culprits {
			t.Errorf("%v: got %q blaming %b, want %q blaming %b", c.calls, v.Condition, v.Culprits, c.broken, c.culprits)
		}
	}
}

// The schedule search prunes a great deal. Here it must agree with trying every
// order of beginnings and ends, and every order of calls for each.
func TestLinearizableAgreesWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	verdicts := map[bool]int{}
	for range 1500 {
		h, timing := randomHistory(random)
		want := everyScheduleIsLegal(h, timing, 0, 0, make(Relation, len(h.Calls)))
		if v := h.Linearizable(timing); (v == nil) != want {
			t.Fatalf("%v with %v: got %v, want legal: %v", h.Calls, timing, v, want)
		}
		verdicts[want]++
	}
	if verdicts[true] < 100 || verdicts[false] < 100 {
		t.Errorf("the histories are one-sided: %v", verdicts)
	}
}

// randomHistory runs a sequential queue, and forgets some of that order.
func randomHistory(random *rand.Rand) (*History, Timing) {
	o := &object.Object{Kind: object.Queue}
	calls, state := make([]object.Call, 2+random.IntN(3)), o.Start()
	for i := range calls {
		calls[i] = object.Call{Op: []*object.Op{put, first}[random.IntN(2)], Thread: 1 + random.IntN(3), Arg: i + 1}
		state, calls[i].Result, _ = o.Apply(state, calls[i].Op, i+1)
	}
	h := inThreads(calls...)
	returns := make(Relation, len(calls))
	for b := range calls {
		returns[b] = Of(b) | Set(random.Uint64()|random.Uint64())&(Of(b)-1)
		for a := range returns[b].All() {
			returns[b] |= h.Program[a]
		}
		for a := range h.Program[b].All() {
			returns[b] |= returns[a]
		}
	}
	return h, Timing{Return: returns, Deadline: returns}
}

func everyScheduleIsLegal(h *History, timing Timing, begun, ended Set, earlier Relation) bool {
	if begun == h.all() {
		return someOrderIsLegal(h, earlier, 0, h.Object.Start())
	}
	for c := range h.Calls {
		switch {
		case !begun.Has(c) && h.Program[c].within(ended):
			earlier[c] = ended
			if !everyScheduleIsLegal(h, timing, begun|Of(c), ended, earlier) {
				return false
			}
		case begun.Has(c) && !ended.Has(c) && timing.Return[c].within(begun):
			if !everyScheduleIsLegal(h, timing, begun, ended|Of(c), earlier) {
				return false
			}
		}
	}
	return true
}

func someOrderIsLegal(h *History, earlier Relation, placed Set, state any) bool {
	for c := range (h.all() &^ placed).All() {
		next, legal := h.Object.Step(state, &h.Calls[c])
		if legal && earlier[c].within(placed) && someOrderIsLegal(h, earlier, placed|Of(c), next) {
			return true
		}
	}
	return placed == h.all()
}

func TestLaterMeansLaterInTheQueue(t *testing.T) {
	// Item 2 came out first, so its enqueuer is the earlier one.
	h := inThreads(gave(1, 1), gave(2, 2), got(first, 3, 2), got(first, 3, 1))
	h.Seen[1] &^= Of(0)
	if v := h.PutToLaterPuts(); v != nil {
		t.Errorf("synchronised in the queue's order: %v", v)
	}
	h.Seen[0], h.Seen[1] = h.all()&^Of(1), h.all()
	if h.PutToLaterPuts() == nil {
		t.Error("synchronisation against the queue's order passed")
	}
}

// Four threads of commuting calls have trillions of schedules.
func TestLinearizableDoesNotEnumerateSchedules(t *testing.T) {
	var calls []object.Call
	for i := range 24 {
		calls = append(calls, got(first, 1+i/6, 0))
	}
	h := inThreads(calls...)
	returns := slices.Clone(h.Program)
	for c := range returns {
		returns[c] |= Of(c)
	}
	if v := h.Linearizable(Timing{Return: returns, Deadline: returns}); v != nil {
		t.Error(v)
	}
}
