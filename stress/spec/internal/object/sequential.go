package object

// builtin is the state of every built-in sequential model. It is comparable,
// so that searches can remember where they have been.
type builtin struct {
	items  string // one byte an item, oldest first
	closed bool
	held   bool
}

// Start returns the sequential model's first state.
func (o *Object) Start() any {
	if o.Kind == Custom {
		return o.Initial
	}
	return builtin{}
}

// Apply runs op on the sequential model. It reports false if op would block.
// Items must be below 256. An exchanger has no sequential model.
func (o *Object) Apply(state any, op *Op, arg int) (next any, result Result, enabled bool) {
	if op.Action == Modelled {
		next, result = op.Model(state)
		return next, result, true
	}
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
		if s.held {
			return state, Result{}, !op.Waits
		}
		s.held = true
	case Release:
		s.held = false
	}
	return s, result, true
}

// Step reports whether the model in state gives c its result, and the state after.
func (o *Object) Step(state any, c *Call) (next any, legal bool) {
	next, result, enabled := o.Apply(state, c.Op, c.Arg)
	return next, enabled && result == c.Result
}

// Expected says what the model in state would have done in place of c.
func (o *Object) Expected(state any, c Call) string {
	_, result, enabled := o.Apply(state, c.Op, c.Arg)
	c.Result = result
	switch outcome := c.outcome(); {
	case !enabled:
		return "it would wait"
	case outcome == "":
		return "it would succeed"
	default:
		return "it would give " + outcome
	}
}
