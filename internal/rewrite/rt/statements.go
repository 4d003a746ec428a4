package rt

import (
	"fmt"
	"slices"
)

// A Case is one case of a select statement.
type Case interface{ base() *operation }

func (op *operation) base() *operation { return op }

// Receiver is a receiving Case.
type Receiver[T any] struct{ *operation }

// Value returns what was received.
func (r Receiver[T]) Value() T {
	if r.channel != nil && r.channel.ticker != nil {
		Elapsed() // a tick tells the time
	}
	v, _ := r.value.(T)
	return v
}

// OK reports whether the value was sent, rather than the zero of a closed channel.
func (r Receiver[T]) OK() bool { return r.ok }

// ReceiveCase prepares "case <-c".
func ReceiveCase[T any](c <-chan T) Receiver[T] {
	return Receiver[T]{&operation{channel: Current().channel(pointerOf(c))}}
}

// SendCase prepares "case c <- v".
func SendCase[T any](c chan<- T) func(v T) Case {
	return func(v T) Case { return &operation{channel: Current().channel(pointerOf(c)), send: true, value: v} }
}

// Select runs a select statement. It returns the index of the chosen case, or -1 for the default.
func Select(hasDefault bool, cases ...Case) int {
	operations := make([]*operation, len(cases))
	for i, c := range cases {
		operations[i] = c.base()
	}
	g := Current()
	step := g.Begin("select")
	defer step.End()
	op := g.communicate("a select", !hasDefault, operations...)
	i := slices.Index(operations, op)
	switch {
	case !g.Tracing():
	case op == nil:
		step.Describe("default")
	default:
		step.Describe(fmt.Sprintf("case %d: %s %s", i+1, op.verb(), op.passed()))
	}
	return i
}

func (op *operation) verb() string {
	if op.send {
		return "send"
	}
	return "receive"
}

// passed describes the value of a completed operation.
func (op *operation) passed() string {
	if !op.ok {
		return "(closed)"
	}
	return Current().Show(op.value)
}

func (op *operation) perform() {
	verb := op.verb()
	g, why := Current(), "a channel "+verb
	if op.channel == nil {
		why = "a " + verb + " on a nil channel"
	}
	step := g.Begin(verb)
	defer step.End()
	if g.communicate(why, true, op); g.Tracing() {
		step.Describe(op.passed())
	}
}

// Send returns a function that sends on c.
func Send[T any](c chan<- T) func(T) {
	return func(v T) { SendCase(c)(v).base().perform() }
}

// Receive is "<-c".
func Receive[T any](c <-chan T) T {
	v, _ := ReceiveOK(c)
	return v
}

// Discard is the statement "<-c".
func Discard[T any](c <-chan T) { ReceiveCase(c).perform() }

// ReceiveOK is "v, ok = <-c".
func ReceiveOK[T any](c <-chan T) (T, bool) {
	r := ReceiveCase(c)
	r.perform()
	return r.Value(), r.ok
}

// ChannelRange is the state of a range over a channel.
type ChannelRange[T any] struct {
	Loop Loop
	c    <-chan T
}

// RangeChannel starts a range over c. The second result declares the loop's variable.
func RangeChannel[T any](c <-chan T) (r ChannelRange[T], element T) {
	return ChannelRange[T]{c: c}, element
}

// Next starts a round, or reports false. The pointer may be nil.
func (r *ChannelRange[T]) Next(element *T) bool {
	receiver := ReceiveCase(r.c)
	if receiver.perform(); receiver.ok && element != nil {
		*element = receiver.Value()
	}
	return receiver.ok
}
