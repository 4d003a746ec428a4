package automaton

import (
	"errors"
	"strings"
	"testing"
)

func TestStatesAreKnownByTheirContents(t *testing.T) {
	put := func(key string) Method {
		return Method{key, func(m any) any { m.(map[string]int)[key] = 1; return len(m.(map[string]int)) }}
	}
	a := New(func() any { return map[string]int{} }, []Method{put("a"), put("b")})
	after := func(methods ...int) any {
		state := a.Start()
		for _, m := range methods {
			state = a.Behaviour(state, m).Outcomes[0].Next
		}
		return state
	}
	if after(0, 1) != after(1, 0) || after(0) != after(0, 0) || after(0) == after(1) {
		t.Error("states differ where their maps do not, or the other way round")
	}
}

func TestHiddenChoiceStaysOpenUntilAResultShowsIt(t *testing.T) {
	a := New(func() any { return new(int) }, []Method{
		{"Toss", func(n any) any { *n.(*int) = Choose(3); return Tuple{} }},
		{"Look", func(n any) any { WaitUntil(*n.(*int) > 0); return *n.(*int) }},
	})
	tossed := a.Behaviour(a.Start(), 0)
	if len(tossed.Outcomes) != 1 {
		t.Fatalf("a toss has %d outcomes, want 1", len(tossed.Outcomes))
	}
	if looked := a.Behaviour(tossed.Outcomes[0].Next, 1); len(looked.Outcomes) != 2 || !looked.MayWait {
		t.Errorf("a look gives %+v, want two results or a wait", looked)
	}
}

func TestFaultyModelIsExplained(t *testing.T) {
	for want, call := range map[string]func(any) any{
		"panics: boom":       func(any) any { panic("boom") },
		"cannot be compared": func(any) any { return func() {} },
		"more than 1000":     func(any) any { return Choose(2000) },
	} {
		a := New(func() any { return new(int) }, []Method{{"M()", call}})
		if err := a.Behaviour(a.Start(), 0).Err; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestFingerprintSeesSharing(t *testing.T) {
	one, other := new(int), new(int)
	shared, _ := fingerprint([]*int{one, one})
	if apart, _ := fingerprint([]*int{one, other}); shared == apart {
		t.Error("two pointers to one variable look like pointers to two")
	}
	whole := []int{1, 2}
	if _, faithful := fingerprint([][]int{whole, whole[1:]}); faithful {
		t.Error("overlapping slices are taken at face value")
	}
}

func TestShow(t *testing.T) {
	type pair struct{ a, b any }
	got, err := Show(Tuple{&pair{"x", []int(nil)}, map[int]bool{2: true, 1: false}, errors.New("no"), nil})
	if want := Shown(`&pair{a:"x" b:[]}, map[1:false 2:true], error "no", nil`); got != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}
