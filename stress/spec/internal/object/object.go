// Package object describes a concurrent object in the one untyped form that
// the generators, runners and checkers share.
package object

import (
	"context"
	"fmt"
	"strings"
)

// Kind says which built-in specification an object claims, if any.
type Kind string

// The kinds of object.
const (
	Queue     Kind = "queue"
	Stack     Kind = "stack"
	Deque     Kind = "deque"
	Lock      Kind = "lock"
	Exchanger Kind = "exchanger"
	Semaphore Kind = "semaphore"
	RWLock    Kind = "reader-writer lock"
	Set       Kind = "set"
	Map       Kind = "map"
	Counter   Kind = "counter"
	Custom    Kind = "custom object"
)

// HoldsItems reports whether objects of this kind are containers.
func (k Kind) HoldsItems() bool { return k == Queue || k == Stack || k == Deque }

// SharesPermits reports whether several threads may hold an object of this kind at once.
func (k Kind) SharesPermits() bool { return k == Semaphore || k == RWLock }

// HasSections reports whether objects of this kind are acquired and released.
func (k Kind) HasSections() bool { return k == Lock || k.SharesPermits() }

// Modelled reports whether the operations of this kind bring their own model.
func (k Kind) Modelled() bool { return k == Set || k == Map || k == Counter || k == Custom }

// Action is what an operation means to a built-in specification.
type Action uint8

// The actions. Modelled is for operations that bring their own model.
const (
	Modelled Action = iota
	Put
	TakeOldest
	TakeNewest
	Close
	Acquire
	Release
	Exchange
)

// Takes reports whether the action removes an item.
func (a Action) Takes() bool { return a == TakeOldest || a == TakeNewest }

// Object is a way to make and call an implementation, and what it should do.
type Object struct {
	Kind     Kind
	New      func() any
	Handle   func(shared any) any // if set, makes what one thread calls in place of the object
	Ops      []*Op                // what scenarios are made of
	Final    []*Op                // called after the threads, to show the state that they left
	Roles    map[string]int       // the most threads that may play each role; absent or 0 is any number
	Capacity int                  // items, where 0 is unbounded, or permits
	Parties  int                  // if not 0, the most threads, and they are not interchangeable

	// For Modelled operations.
	Initial func() any          // the first state
	Settle  func(Result) Result // if set, makes a result comparable, once the threads are done
	MayWait bool                // only the model can tell which calls wait
}

// Instance is one object, as each thread sees it.
type Instance struct {
	shared  any
	handles []any
}

// Instantiate makes an object for thread 0 and so many others.
func (o *Object) Instantiate(threads int) Instance {
	x := Instance{shared: o.New()}
	if o.Handle != nil {
		for range threads + 1 {
			x.handles = append(x.handles, o.Handle(x.shared))
		}
	}
	return x
}

// Shared returns the object itself.
func (x Instance) Shared() any { return x.shared }

// For returns what a thread is to call.
func (x Instance) For(thread int) any {
	if x.handles == nil {
		return x.shared
	}
	return x.handles[thread]
}

// Op is one operation of an object.
type Op struct {
	Name   string
	Action Action
	Waits  bool // blocks where a try call would fail
	Role   string
	Run    func(ctx context.Context, instance any, party, arg int) Result

	// For Acquire, and Permits also for Release.
	Permits int
	Release *Op // follows if the call succeeds

	// For Modelled.
	Model        func(state any, arg int) Behaviour
	WithItem     func(item int) string // if set, each call offers an item, and this shows the call
	PassesNoData bool
}

// Result is what a call returned. It is comparable.
type Result struct {
	OK     bool
	Value  int // the item received, if OK
	Custom any // the result of a Modelled operation
}

// Call is an operation applied by a thread.
type Call struct {
	Op     *Op
	Thread int // 0 is the test's own thread, which sets up and drains
	Arg    int // the item offered; no two calls offer the same
	Result Result
}

// Party returns the caller's index among an object's parties.
func (c *Call) Party() int { return max(c.Thread-1, 0) }

// String shows the call with its result, such as "TryDequeue() = 1".
func (c Call) String() string {
	outcome := c.outcome()
	if outcome == "" {
		return c.Invocation()
	}
	return c.Invocation() + " = " + outcome
}

// Invocation shows the call without its result.
func (c Call) Invocation() string {
	switch action := c.Op.Action; {
	case c.Op.WithItem != nil:
		return c.Op.WithItem(c.Arg)
	case action == Modelled || strings.HasSuffix(c.Op.Name, ")"):
		return c.Op.Name
	case action == Put || action == Exchange:
		return fmt.Sprintf("%s(%d)", c.Op.Name, c.Arg)
	}
	return c.Op.Name + "()"
}

// Describe shows the call, its result and its thread.
func (c Call) Describe() string {
	if c.Thread == 0 {
		return c.String() + " [main]"
	}
	return fmt.Sprintf("%v [thread %d]", c, c.Thread)
}

func (c Call) outcome() string {
	action := c.Op.Action
	switch {
	case action == Modelled && c.Result.Custom == (struct{}{}):
		return ""
	case action == Modelled:
		return fmt.Sprintf("%+v", c.Result.Custom)
	case c.Result.OK && (action.Takes() || action == Exchange):
		return fmt.Sprint(c.Result.Value)
	case c.Result.OK:
		return ""
	case c.Op.Waits:
		return "error"
	case action.Takes():
		return "empty"
	}
	return "false"
}

// Op returns the operation with the given name, or nil.
func (o *Object) Op(name string) *Op {
	for _, op := range o.Ops {
		if op.Name == name {
			return op
		}
	}
	return nil
}

// Drain returns the operation that empties a container without waiting, or nil.
func (o *Object) Drain() *Op {
	for _, op := range o.Ops {
		if op.Action.Takes() && !op.Waits {
			return op
		}
	}
	return nil
}
