package scenario

import (
	"slices"

	fuzz "github.com/google/gofuzz"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Random returns count scenarios within limit, the same for the same seed.
func Random(o *object.Object, limit Size, seed int64, count int) []Scenario {
	fuzzer := fuzz.NewWithSeed(seed)
	var all []Scenario
	for range count {
		if s, ok := generate(o, limit, fuzzer); ok {
			all = append(all, s)
		}
	}
	return all
}

// FromBytes returns the scenario that a fuzzer's bytes stand for. It reports
// false only if it finds no fair scenario within limit.
func FromBytes(o *object.Object, limit Size, data []byte) (Scenario, bool) {
	return generate(o, limit, fuzz.NewFromGoFuzz(data))
}

// draft is a call as gofuzz fills it in. Every value means something.
type draft struct{ Op, Thread uint16 }

func generate(o *object.Object, limit Size, fuzzer *fuzz.Fuzzer) (Scenario, bool) {
	fuzzer.NilChance(0).NumElements((limit.Calls+1)/2, limit.Calls)
	// Drafts with waiting calls are often unfair, so draw until one is not.
	const attempts = 1000
	for range attempts {
		var drafts []draft
		fuzzer.Fuzz(&drafts)
		if s := assemble(o, limit, drafts); len(s.Threads) > 0 && !s.unfair(o) {
			return s, true
		}
	}
	return Scenario{}, false
}

func assemble(o *object.Object, limit Size, drafts []draft) Scenario {
	threads := min(limit.Threads, limit.Calls)
	if o.Parties > 0 {
		threads = min(threads, o.Parties)
	}
	s := Scenario{Threads: make([][]*object.Op, threads)}
	for _, d := range drafts {
		op := o.Ops[int(d.Op)%len(o.Ops)]
		// The setup gets half the share of a thread.
		place := int(d.Thread) % (2*threads + 1) / 2
		if place == threads {
			s.Setup = append(s.Setup, op)
			continue
		}
		// A call whose role is taken moves on to a thread that has the role.
		for i := range threads {
			ops := &s.Threads[(place+i)%threads]
			if *ops = append(*ops, op); s.checkRoles(o) == nil {
				break
			}
			*ops = (*ops)[:len(*ops)-1]
		}
	}
	return s.withoutIdleThreads()
}

func (s Scenario) withoutIdleThreads() Scenario {
	s.Threads = slices.DeleteFunc(s.Threads, func(ops []*object.Op) bool { return len(ops) == 0 })
	return s
}
