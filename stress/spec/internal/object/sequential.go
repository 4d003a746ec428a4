package object

import (
	"slices"
	"strings"
)

// Behaviour is all that a sequential model allows one call to do in one state.
type Behaviour struct {
	Outcomes []Outcome // no two have the same Result
	MayWait  bool
	Err      error // the model itself is at fault
}

// Outcome is one way for a call to return. States are comparable, so that
// searches can remember where they have been.
type Outcome struct {
	Next   any
	Result Result
}

// Gives returns the behaviour of a modelled call that has one outcome.
func Gives(next, result any) Behaviour {
	return Behaviour{Outcomes: []Outcome{{next, Result{OK: true, Custom: result}}}}
}

// builtin is the state of every built-in sequential model.
type builtin struct {
	items  string // one byte an item, oldest first
	closed bool
	held   int // permits
}

// Start returns the sequential model's first state.
func (o *Object) Start() any {
	if o.Initial != nil {
		return o.Initial()
	}
	return builtin{}
}

// Behaviour runs op on the sequential model. An exchanger has none.
func (o *Object) Behaviour(state any, op *Op, arg int) Behaviour {
	if op.Action == Modelled {
		return op.Model(state, arg)
	}
	next, result, enabled := o.Apply(state, op, arg)
	if !enabled {
		return Behaviour{MayWait: true}
	}
	return Behaviour{Outcomes: []Outcome{{next, result}}}
}

// Apply runs a built-in operation. It reports false if op would block. Items
// must be below 256.
func (o *Object) Apply(state any, op *Op, arg int) (next any, result Result, enabled bool) {
	s := state.(builtin)
	result.OK = true
	switch op.Action {
	case Put:
		if s.closed || o.Capacity > 0 && len(s.items) >= o.Capacity {
			return state, Result{}, s.closed || !op.Waits
		}
		s.items += string([]byte{byte(arg)})
	case TakeOldest, TakeNewest:
		last := len(s.items) - 1
		switch {
		case last < 0:
			return state, Result{}, s.closed || !op.Waits
		case op.Action == TakeOldest:
			result.Value, s.items = int(s.items[0]), s.items[1:]
		default:
			result.Value, s.items = int(s.items[last]), s.items[:last]
		}
	case Close:
		s.closed = true
	case Acquire:
		if s.held += op.Permits; s.held > o.Capacity {
			return state, Result{}, !op.Waits
		}
	case Release:
		s.held -= op.Permits
	}
	return s, result, true
}

// Step reports whether the model in state can give c its result, and the state after.
func (o *Object) Step(state any, c *Call) (next any, legal bool) {
	switch {
	case c.Op.Action == Modelled:
		for _, outcome := range c.Op.Model(state, c.Arg).Outcomes {
			if outcome.Result == c.Result {
				return outcome.Next, true
			}
		}
		return state, false
	case o.Kind.SharesPermits() && !c.Op.Waits && !c.Result.OK:
		// It may have given way to a caller that only waits, which no state shows.
		return state, true
	}
	next, result, enabled := o.Apply(state, c.Op, c.Arg)
	return next, enabled && result == c.Result
}

// Expected says what the model in state would have done in place of c.
func (o *Object) Expected(state any, c Call) string {
	b := o.Behaviour(state, c.Op, c.Arg)
	var results []string
	for _, outcome := range b.Outcomes {
		c.Result = outcome.Result
		results = append(results, c.outcome())
	}
	switch {
	case b.Err != nil:
		return b.Err.Error()
	case len(results) == 0:
		return "it would wait"
	case slices.Equal(results, []string{""}):
		return "it would succeed"
	}
	return "it would give " + strings.Join(results, " or ")
}
