package spec

import (
	"fmt"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// Scenarios is the client programs that [Check] runs: an [UpTo], a [Random], a
// [FromBytes] or one [Scenario]. In each, some calls are made alone, then threads
// run together, and at last a container is drained, or a set, map or counter is
// read, to show what it holds.
type Scenarios interface {
	list(o *object.Object) ([]scenario.Scenario, error)
}

// UpTo is every scenario with at most Threads threads and at most Calls calls
// in all, the smallest first. It respects the object's roles.
type UpTo struct{ Threads, Calls int }

// mostScenarios keeps a careless size from exhausting memory.
const mostScenarios = 1_000_000

func (u UpTo) list(o *object.Object) ([]scenario.Scenario, error) {
	if err := scenario.Size(u).Check(); err != nil {
		return nil, err
	}
	var all []scenario.Scenario
	for s := range scenario.All(o, scenario.Size(u)) {
		if all = append(all, s); len(all) > mostScenarios {
			return nil, fmt.Errorf("there are more than %d scenarios of up to %d threads and %d calls; use a smaller size, or Random", mostScenarios, u.Threads, u.Calls)
		}
	}
	return all, nil
}

// Random is Count scenarios drawn from those of UpTo{Threads, Calls}, favouring
// the larger. The same Seed gives the same scenarios.
type Random struct {
	Threads, Calls int
	Count          int
	Seed           int64
}

func (r Random) list(o *object.Object) ([]scenario.Scenario, error) {
	size := scenario.Size{Threads: r.Threads, Calls: r.Calls}
	if err := size.Check(); err != nil {
		return nil, err
	}
	if r.Count < 1 || r.Count > mostScenarios {
		return nil, fmt.Errorf("a Random's Count must be from 1 to %d, not %d", mostScenarios, r.Count)
	}
	return scenario.Random(o, size, r.Seed, r.Count), nil
}

// Scenario is one scenario, spelt with the names of the object's fields, such
// as "TryEnqueue", or of calls with their arguments, such as "Add(2)". Items are
// numbered from 1 in the order written.
type Scenario struct {
	Setup   []string // made before the threads start
	Threads [][]string
}

func (s Scenario) list(o *object.Object) ([]scenario.Scenario, error) {
	if slices.ContainsFunc(s.Threads, func(names []string) bool { return len(names) == 0 }) {
		return nil, fmt.Errorf("the scenario %q has a thread with no calls", s.Threads)
	}
	parsed, err := scenario.Parse(o, s.Setup, s.Threads)
	return []scenario.Scenario{parsed}, err
}

// FromBytes is the one scenario of UpTo{Threads, Calls} that Data stands for.
// It is for a fuzz target that [Fuzz] does not fit.
type FromBytes struct {
	Threads, Calls int
	Data           []byte
}

func (f FromBytes) list(o *object.Object) ([]scenario.Scenario, error) {
	size := scenario.Size{Threads: f.Threads, Calls: f.Calls}
	if err := size.Check(); err != nil {
		return nil, err
	}
	if s, ok := scenario.FromBytes(o, size, f.Data); ok {
		return []scenario.Scenario{s}, nil
	}
	return nil, nil
}
