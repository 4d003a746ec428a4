package hardware

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// The check for long runs must never reject what Porcupine accepts. For an
// unbounded queue its patterns are all there are, so the two must agree.
func TestLongCheckAgreesWithPorcupine(t *testing.T) {
	put := &object.Op{Name: "Put", Action: object.Put}
	oldest := &object.Op{Name: "Oldest", Action: object.TakeOldest}
	newest := &object.Op{Name: "Newest", Action: object.TakeNewest}
	random := rand.New(rand.NewPCG(3, 4))
	for _, o := range []*object.Object{
		{Kind: object.Queue, Ops: []*object.Op{put, oldest}},
		{Kind: object.Queue, Ops: []*object.Op{put, oldest}, Capacity: 2},
		{Kind: object.Stack, Ops: []*object.Op{put, newest}},
		{Kind: object.Deque, Ops: []*object.Op{put, newest, oldest}},
	} {
		runner := &Runner{Object: o, Patience: time.Minute}
		legal, illegal, caught := 0, 0, 0
		for range 500 {
			r := blurredRound(o, random)
			exact, fast := runner.findOrder(r), r.checkItems(o.Capacity)
			if exact == nil && fast != nil || exact != nil && fast == nil && o.Kind == object.Queue && o.Capacity == 0 {
				t.Fatalf("Porcupine says %v; the long check says %v\n%s", exact, fast, r.listing())
			}
			if exact == nil {
				legal++
			} else if illegal++; fast != nil {
				caught++
			}
		}
		if legal < 50 || illegal < 50 || caught < illegal*8/10 {
			t.Errorf("%s: %d legal and %d illegal histories, of which %d were caught", o.Kind, legal, illegal, caught)
		}
	}
}

// blurredRound runs a sequential model, one call a thread, and then gives the
// calls intervals that are only near their true moments.
func blurredRound(o *object.Object, random *rand.Rand) *round {
	var s scenario.Scenario
	for range 8 {
		s.Threads = append(s.Threads, []*object.Op{o.Ops[max(0, random.IntN(len(o.Ops)+1)-1)]})
	}
	r := newRound(o, s.Plan(o), 0)
	r.timed = true
	state := o.Start()
	for i, step := range r.plan.Steps {
		if step.Follows && !r.records[i-1].result.OK {
			break
		}
		rec := &r.records[i]
		state, rec.result, _ = o.Apply(state, step.Op, step.Arg)
		rec.made, rec.begin = true, int64(10*i)+random.Int64N(35)
		rec.end = rec.begin + random.Int64N(20)
		if step.Thread == 0 {
			rec.begin, rec.end = int64(100*i), int64(100*i)
		}
	}
	return r
}
