// Package scenario enumerates, generates and shrinks the small client
// programs with which an object is checked.
package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// MaxCalls bounds a scenario so that its plan, with every unlock and draining
// call, fits the checkers' 64-bit sets.
const MaxCalls = 31

// Scenario is some calls made alone, and then threads that run together.
type Scenario struct {
	Setup   []*object.Op
	Threads [][]*object.Op
}

// Size bounds scenarios. Calls counts the setup and all the threads.
type Size struct{ Threads, Calls int }

// Check says what is wrong with a size, if anything.
func (z Size) Check() error {
	if z.Threads < 1 || z.Calls < 1 || z.Calls > MaxCalls {
		return fmt.Errorf("scenarios need at least 1 thread and from 1 to %d calls, not %d threads and %d calls", MaxCalls, z.Threads, z.Calls)
	}
	return nil
}

// Size returns how many threads and calls s has.
func (s Scenario) Size() Size {
	return Size{Threads: len(s.Threads), Calls: len(s.Setup) + len(slices.Concat(s.Threads...))}
}

// String shows s on one line, such as "Push; (Pop | Push Pop)".
func (s Scenario) String() string {
	threads := make([]string, len(s.Threads))
	for i, ops := range s.Threads {
		threads[i] = strings.Join(Names(ops), " ")
	}
	together := strings.Join(threads, " | ")
	if len(s.Setup) == 0 {
		return together
	}
	return strings.Join(Names(s.Setup), " ") + "; (" + together + ")"
}

// Names returns the operations' names.
func Names(ops []*object.Op) []string {
	names := make([]string, len(ops))
	for i, op := range ops {
		names[i] = op.Name
	}
	return names
}

// Parse builds the scenario that the names spell, and checks it.
func Parse(o *object.Object, setup []string, threads [][]string) (Scenario, error) {
	var parts [][]*object.Op
	for _, names := range append([][]string{setup}, threads...) {
		var ops []*object.Op
		for _, name := range names {
			op := o.Op(name)
			if op == nil {
				return Scenario{}, fmt.Errorf("the %s has no operation %q; it has %q", o.Kind, name, Names(o.Ops))
			}
			ops = append(ops, op)
		}
		parts = append(parts, ops)
	}
	s := Scenario{Setup: parts[0], Threads: parts[1:]}
	if err := s.Size().Check(); err != nil {
		return s, err
	}
	if err := s.Check(o); err != nil {
		return s, fmt.Errorf("scenario %v: %w", s, err)
	}
	return s, nil
}

var errMayBlock = errors.New("a call may wait for ever even on a correct object")

// Check says why s is not a fair use of o, if it is not.
func (s Scenario) Check(o *object.Object) error {
	if err := s.checkRoles(o); err != nil {
		return err
	}
	return s.checkWaits(o)
}

// unfair reports whether s is to be left out. One in which the model is at fault
// is kept, so that [Scenario.Check] can report that.
func (s Scenario) unfair(o *object.Object) bool {
	return s.checkRoles(o) != nil || s.checkWaits(o) == errMayBlock
}

// checkRoles leaves the setup out: it is over before any thread starts.
func (s Scenario) checkRoles(o *object.Object) error {
	if o.Parties > 0 && len(s.Threads) > o.Parties {
		return fmt.Errorf("%d threads use a %s for %d", len(s.Threads), o.Kind, o.Parties)
	}
	for _, op := range o.Ops {
		players := 0
		for _, ops := range s.Threads {
			if slices.ContainsFunc(ops, func(other *object.Op) bool { return other.Role == op.Role }) {
				players++
			}
		}
		if limit := o.Roles[op.Role]; limit > 0 && players > limit {
			return fmt.Errorf("%d threads play the role %q, which allows %d", players, op.Role, limit)
		}
	}
	return nil
}

func (s Scenario) clone() Scenario {
	c := Scenario{Setup: slices.Clone(s.Setup)}
	for _, ops := range s.Threads {
		c.Threads = append(c.Threads, slices.Clone(ops))
	}
	return c
}
