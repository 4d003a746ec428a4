package scenario

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

func queue(producers int, waits bool) *object.Object {
	return &object.Object{Kind: object.Queue, Capacity: 1, Roles: map[string]int{"producer": producers}, Ops: []*object.Op{
		{Name: "put", Action: object.Put, Role: "producer", Waits: waits},
		{Name: "take", Action: object.TakeOldest, Waits: waits},
	}}
}

func parse(o *object.Object, setup string, threads ...string) (Scenario, error) {
	var names [][]string
	for _, thread := range threads {
		names = append(names, strings.Fields(thread))
	}
	return Parse(o, strings.Fields(setup), names)
}

// shape is the same for scenarios that differ only in the order of their threads.
func shape(s Scenario) string {
	if len(s.Threads) == 1 {
		return strings.Join(Names(slices.Concat(s.Setup, s.Threads[0])), " ")
	}
	s = s.clone()
	slices.SortFunc(s.Threads, func(a, b []*object.Op) int { return slices.Compare(Names(a), Names(b)) })
	return s.String()
}

func TestAllYieldsEachScenarioOnce(t *testing.T) {
	limit := Size{Threads: 3, Calls: 4}
	for _, o := range []*object.Object{queue(0, false), queue(1, false), queue(0, true)} {
		// The slow way: give each call every operation and every place.
		want := map[string]bool{}
		var grow func(s Scenario, calls int)
		grow = func(s Scenario, calls int) {
			if c := s.clone().withoutIdleThreads(); len(c.Threads) > 0 && c.Check(o) == nil {
				want[shape(c)] = true
			}
			for place := 0; place <= limit.Threads && calls < limit.Calls; place++ {
				for _, op := range o.Ops {
					c := s.clone()
					if place == limit.Threads {
						c.Setup = append(c.Setup, op)
					} else {
						c.Threads[place] = append(c.Threads[place], op)
					}
					grow(c, calls+1)
				}
			}
		}
		grow(Scenario{Threads: make([][]*object.Op, limit.Threads)}, 0)

		var last Size
		for s := range All(o, limit) {
			if !want[shape(s)] {
				t.Errorf("%v is repeated or unfair", s)
			}
			delete(want, shape(s))
			if size := s.Size(); size.Threads < last.Threads || size.Threads == last.Threads && size.Calls < last.Calls {
				t.Errorf("%v comes after a larger scenario", s)
			}
			last = s.Size()
		}
		if len(want) > 0 {
			t.Errorf("missing: %v", want)
		}
	}
}

func TestPartiesAreNotInterchangeable(t *testing.T) {
	o := &object.Object{Kind: object.Lock, Parties: 2, Ops: []*object.Op{{Name: "L", Action: object.Acquire, Waits: true}}}
	var got []string
	for s := range All(o, Size{3, 3}) {
		got = append(got, s.String())
	}
	if want := []string{"L", "L L", "L L L", "L | L", "L | L L", "L L | L", "L; (L | L)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestScenariosThatMayBlockAreUnfair(t *testing.T) {
	exchanger := &object.Object{Kind: object.Exchanger, Ops: []*object.Op{
		{Name: "wait", Action: object.Exchange, Waits: true}, {Name: "try", Action: object.Exchange},
	}}
	for _, c := range []struct {
		object  *object.Object
		setup   string
		threads []string
		fair    bool
	}{
		{queue(0, true), "", []string{"put put", "take"}, true},
		{queue(0, true), "", []string{"put put put", "take"}, false},
		{queue(0, true), "", []string{"take put"}, false},
		{queue(0, true), "take", []string{"put"}, false},
		{queue(0, true), "", []string{"put take", "take put"}, false},
		{exchanger, "", []string{"wait wait", "wait wait"}, true},
		{exchanger, "", []string{"wait wait", "wait", "wait"}, false},
		{exchanger, "", []string{"wait", "try"}, false},
		{exchanger, "try", []string{"try", "try"}, true},
	} {
		if s, err := parse(c.object, c.setup, c.threads...); (err == nil) != c.fair {
			t.Errorf("%v: got %v, want fair: %v", s, err, c.fair)
		}
	}
}

func TestGeneratedScenariosAreFairAndRepeatable(t *testing.T) {
	limit := Size{Threads: 4, Calls: 9}
	for _, o := range []*object.Object{queue(1, false), queue(2, true)} {
		all := Random(o, limit, 7, 200)
		if !reflect.DeepEqual(all, Random(o, limit, 7, 200)) || reflect.DeepEqual(all, Random(o, limit, 8, 200)) {
			t.Error("scenarios do not follow the seed")
		}
		for i := range 50 {
			s, _ := FromBytes(o, limit, slices.Repeat([]byte{byte(5 * i)}, i))
			all = append(all, s)
		}
		shapes := map[string]bool{}
		for _, s := range all {
			shapes[shape(s)] = true
			if size := s.Size(); s.Check(o) != nil || size.Check() != nil || size.Threads > limit.Threads || size.Calls > limit.Calls {
				t.Errorf("%v is unfair or too large", s)
			}
			if again, err := FromKey(o, s.Key(o)); err != nil || again.String() != s.String() {
				t.Errorf("the key of %v gives %v, %v", s, again, err)
			}
		}
		if len(shapes) < 100 {
			t.Errorf("only %d of %d scenarios differ", len(shapes), len(all))
		}
	}
}

// Keys are stored in replay tokens.
func TestStoredKey(t *testing.T) {
	o := queue(0, false)
	if s, err := FromKey(o, "0|1|0,1"); err != nil || s.String() != "put; (take | put take)" {
		t.Errorf("got %v, %v", s, err)
	}
	for _, key := range []string{"", "0", "|2", "|-1", "|x"} {
		if s, err := FromKey(o, key); err == nil {
			t.Errorf("%q gave %v", key, s)
		}
	}
}

func TestShrinkLeavesALocalMinimum(t *testing.T) {
	o := queue(0, false)
	start, _ := parse(o, "put", "put put take", "take", "put put")
	// No cut leads from the first to the second.
	fails := func(s Scenario) bool { return s.String() == start.String() || s.String() == "take take | take take" }
	if got, fewest := Shrink(o, start, fails, func() bool { return false }); got.String() != "take take | take take" || !fewest {
		t.Errorf("got %v, %v", got, fewest)
	}
	if got, fewest := Shrink(o, start, fails, func() bool { return true }); got.String() != start.String() || fewest {
		t.Errorf("out of time: got %v, %v", got, fewest)
	}
}

func TestLongRespectsRoles(t *testing.T) {
	o := queue(1, false)
	o.Ops[1].Role, o.Roles["consumer"] = "consumer", 1
	s := Long(o, Size{Threads: 8, Calls: 100}, 1)
	if err := s.checkRoles(o); err != nil || s.Size() != (Size{2, 100}) {
		t.Errorf("got size %v, %v", s.Size(), err)
	}
}

func TestShrinkCuts(t *testing.T) {
	o := queue(0, false)
	start, _ := parse(o, "put take", "put put take", "take put", "put put", "take")
	fails := func(s Scenario) bool { return len(s.Threads) >= 3 && strings.Count(s.String(), "put") >= 4 }
	if got, fewest := Shrink(o, start, fails, func() bool { return false }); got.Size() != (Size{3, 4}) || !fails(got) || !fewest {
		t.Errorf("got %v, %v", got, fewest)
	}
}
