package scenario

import (
	"math/rand/v2"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Long returns a scenario of about size.Calls calls for a run on hardware, with
// no threads if o has no operation that suits one. It leaves out Close, which
// would end the run, and calls that could wait for ever.
func Long(o *object.Object, size Size, seed uint64) Scenario {
	allowed := slices.DeleteFunc(repertoires(o, size.Threads), func(ops []*object.Op) bool { return len(ops) == 0 })
	random := rand.New(rand.NewPCG(seed, 0))
	var s Scenario
	for _, choices := range allowed {
		ops := make([]*object.Op, (size.Calls+len(allowed)-1)/len(allowed))
		for i := range ops {
			ops[i] = choices[random.IntN(len(choices))]
		}
		s.Threads = append(s.Threads, ops)
	}
	return s
}

// repertoires deals the limited roles out in turn, so that a single producer
// and a single consumer are different threads.
func repertoires(o *object.Object, threads int) [][]*object.Op {
	if o.Parties > 0 {
		threads = min(threads, o.Parties)
	}
	allowed := make([][]*object.Op, threads)
	first, dealt, waits := map[string]int{}, 0, waitingOps(o)
	for _, op := range o.Ops {
		if op.Action == object.Close || waits[op] && op.Action != object.Acquire {
			continue
		}
		players := threads
		if limit := o.Roles[op.Role]; limit > 0 {
			players = min(limit, threads)
		}
		if _, known := first[op.Role]; !known {
			first[op.Role] = dealt
			dealt += players
		}
		for i := range players {
			t := (first[op.Role] + i) % threads
			allowed[t] = append(allowed[t], op)
			if op.Action == object.Put && o.Kind == object.Deque {
				allowed[t] = append(allowed[t], op) // or two ways to take would keep it empty
			}
		}
	}
	return allowed
}
