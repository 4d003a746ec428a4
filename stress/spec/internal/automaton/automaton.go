// Package automaton turns an ordinary Go value, which its methods change in place,
// into a sequential model whose states can be compared and returned to.
//
// It never copies the value. A state is the calls that led to it, which are made
// again on a fresh value when needed. Each transition is worked out once.
package automaton

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// A Method is one call, with its arguments, on a model.
type Method struct {
	Name string
	Call func(model any) (result any)
}

// An Automaton is the part of a model that has been explored so far.
type Automaton struct {
	create  func() any
	methods []Method

	start   *belief
	states  map[string]*state // by fingerprint
	beliefs map[string]*belief
	made    int // states, ever
	forgot  int // states, when the maps were last cleared

	// The latest value is kept, so that a run of calls needs no replay.
	spare   any
	spareAt *state
}

// A state is reached from its parent by one call.
type state struct {
	id      int
	parent  *state
	method  int
	choices []choice
	result  Shown
}

// A belief is the states that the model may be in, given the results so far.
type belief struct {
	states []*state
	after  []*object.Behaviour // by method
}

// mostStates bounds the memory of a long run.
const mostStates = 1 << 16

// New returns the automaton of the values that create makes.
func New(create func() any, methods []Method) *Automaton {
	return &Automaton{create: create, methods: methods}
}

// Start returns the first state.
func (a *Automaton) Start() any {
	running.Lock()
	defer running.Unlock()
	if a.start == nil || a.made-a.forgot > mostStates {
		a.states, a.beliefs, a.forgot = map[string]*state{}, map[string]*belief{}, a.made
		root := new(state)
		a.spareAt = nil
		// A constructor that fails does so again at the first call, which can say so.
		if _, err := perform(nil, func() { root = a.intern(root, a.create()) }); err != nil {
			a.made++
			root.id = a.made
		}
		a.start = a.believe([]*state{root})
	}
	return a.start
}

// Behaviour returns what a method may do in a state from Start or Behaviour.
func (a *Automaton) Behaviour(from any, method int) object.Behaviour {
	running.Lock()
	defer running.Unlock()
	b := from.(*belief)
	if b.after[method] == nil {
		behaviour := a.explore(b, method)
		b.after[method] = &behaviour
	}
	return *b.after[method]
}

// mostChoices bounds the ways through one call.
const mostChoices = 1000

func (a *Automaton) explore(from *belief, method int) (b object.Behaviour) {
	var results []Shown
	reached := map[Shown][]*state{}
	for _, s := range from.states {
		var choices []choice
		for ways, more := 0, true; more; choices, more = nextChoices(choices) {
			next, made, err := a.call(s, method, choices)
			if ways++; err == nil && ways > mostChoices {
				err = fmt.Errorf("chooses in more than %d ways", mostChoices)
			}
			if choices = made; err == errWaits {
				b.MayWait = true
				continue
			}
			if err != nil {
				return object.Behaviour{Err: fmt.Errorf("in %s the sequential model %w", a.path(s, method), err)}
			}
			if reached[next.result] == nil {
				results = append(results, next.result)
			}
			reached[next.result] = append(reached[next.result], a.keep(next))
		}
	}
	for _, result := range results {
		b.Outcomes = append(b.Outcomes, object.Outcome{Next: a.believe(reached[result]), Result: result.asResult()})
	}
	return b
}

// call makes one call in state s, starting with the given choices, and leaves the
// value in a.spare. It returns all the choices that were made.
func (a *Automaton) call(s *state, method int, choices []choice) (next *state, made []choice, err error) {
	if err := a.rebuild(s); err != nil {
		return nil, nil, err
	}
	a.spareAt = nil
	result, made, err := a.apply(method, choices)
	return &state{parent: s, method: method, choices: slices.Clone(made), result: result}, made, err
}

func (a *Automaton) apply(method int, choices []choice) (result Shown, made []choice, err error) {
	var unfit error
	made, err = perform(choices, func() { result, unfit = Show(a.methods[method].Call(a.spare)) })
	return result, made, cmp.Or(err, unfit)
}

// rebuild makes a.spare a value in state s.
func (a *Automaton) rebuild(s *state) (err error) {
	switch {
	case a.spareAt == s:
		return nil
	case s.parent == nil:
		a.spareAt = nil
		_, err = perform(nil, func() { a.spare = a.create() })
		return err
	}
	if err := a.rebuild(s.parent); err != nil {
		return err
	}
	a.spareAt = nil
	if result, _, err := a.apply(s.method, slices.Clone(s.choices)); err != nil || result != s.result {
		return fmt.Errorf("does not repeat itself at %s: it must start afresh each time, and choose only with spec.Choose", a.methods[s.method].Name)
	}
	return nil
}

// keep returns the state that a.spare is in, which is s unless an equal one is known.
func (a *Automaton) keep(s *state) *state {
	a.spareAt = a.intern(s, a.spare)
	return a.spareAt
}

func (a *Automaton) intern(s *state, value any) *state {
	key, faithful := fingerprint(value)
	if known := a.states[key]; faithful && known != nil {
		return known
	}
	a.made++
	if s.id = a.made; faithful {
		a.states[key] = s
	}
	return s
}

func (a *Automaton) believe(states []*state) *belief {
	slices.SortFunc(states, func(s, t *state) int { return cmp.Compare(s.id, t.id) })
	states = slices.Compact(states)
	var key []byte
	for _, s := range states {
		key = binary.AppendUvarint(key, uint64(s.id))
	}
	if a.beliefs[string(key)] == nil {
		a.beliefs[string(key)] = &belief{states, make([]*object.Behaviour, len(a.methods))}
	}
	return a.beliefs[string(key)]
}

// path names a call, and the last few that led to s.
func (a *Automaton) path(s *state, method int) string {
	const most = 8
	var before string
	for n := 0; s.parent != nil; s, n = s.parent, n+1 {
		if n == most {
			before = " ..." + before
			break
		}
		before = " " + a.methods[s.method].Name + before
	}
	if before == "" {
		return a.methods[method].Name
	}
	return a.methods[method].Name + ", after" + before + ","
}
