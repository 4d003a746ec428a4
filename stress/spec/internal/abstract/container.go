// Package abstract runs the abstract objects of Dalvandi and Dongol's "Verifying
// C11-Style Weak Memory Libraries via Refinement" on simulated memory.
package abstract

import (
	"sync"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Container is a queue or a stack as a timeline of calls. Like a write in
// modification order, a call may go anywhere after the last one that its thread
// has seen, provided that the timeline stays a legal sequential history. So a
// take may miss a put that does not happen before it. The zero value is empty.
type Container[T any] struct {
	Capacity int // 0 is unbounded

	turn   uint32     // keeps calls whole in a simulation, and orders nothing else
	native sync.Mutex // does so outside one

	// Calls that do not synchronise share this, so only this package may touch it: what
	// package slices did to it would count as a race.
	timeline []entry[T]
}

type entry[T any] struct {
	call   object.Call // a put's Arg names it within the timeline
	at     sim.Point
	item   T
	signal *sim.Token // of a releasing put
}

// mostCalls follows from the sequential model, which keeps a byte for an item.
const mostCalls = 255

var ops = map[object.Action]*object.Op{
	object.Put:        {Action: object.Put},
	object.TakeOldest: {Action: object.TakeOldest},
	object.TakeNewest: {Action: object.TakeNewest},
	object.Close:      {Action: object.Close},
}

// Do puts item, takes one or closes. A take synchronises with the put of its
// item if both ask to.
func (c *Container[T]) Do(action object.Action, item T, synchronise bool) (taken T, ok bool) {
	t := sim.Current()
	e := entry[T]{item: item}
	if t == nil {
		c.native.Lock()
		defer c.native.Unlock()
	} else {
		e.at = t.Point()
		sim.AwaitSwap(t, &c.turn, 0, 1, graph.Serial, "its turn at an abstract object")
	}
	if len(c.timeline) == mostCalls {
		const message = "spec: an abstract object takes at most 255 calls; a client must not retry in an unbounded loop"
		if t != nil {
			t.Refuse(message)
		}
		panic(message)
	}
	e.call = object.Call{Op: ops[action], Arg: len(c.timeline) + 1}

	places := c.places(e.call, c.view(t))
	chosen := places[0]
	if len(places) > 1 {
		chosen = places[t.Choose(len(places))]
	}
	e.call.Result = chosen.result
	synchronise = synchronise && t != nil
	if action == object.Put && synchronise {
		signal := t.Signal()
		e.signal = &signal
	}
	if action.Takes() && chosen.result.OK {
		put := c.timeline[0]
		for i := 1; put.call.Arg != chosen.result.Value; i++ {
			put = c.timeline[i]
		}
		if taken = put.item; synchronise && put.signal != nil {
			t.Sync(*put.signal)
		}
	}
	c.timeline = append(c.timeline, e)
	for i := len(c.timeline) - 1; i > chosen.index; i-- {
		c.timeline[i], c.timeline[i-1] = c.timeline[i-1], e
	}
	if t != nil {
		sim.Store(t, &c.turn, 0, graph.Serial)
	}
	return taken, chosen.result.OK
}

// view returns how much of the timeline t must leave behind it: everything up
// to the last call that happens before t's latest event.
func (c *Container[T]) view(t *sim.Thread) int {
	if t == nil {
		return len(c.timeline)
	}
	g, now := t.Run().Graph(), t.Point()
	latest := g.Events(now.Thread)[now.Index-1]
	for i := len(c.timeline) - 1; i >= 0; i-- {
		if e := c.timeline[i]; g.Seen(latest, e.at.Thread) > e.at.Index {
			return i + 1
		}
	}
	return 0
}

type place struct {
	index  int
	result object.Result
}

// places lists where call can go, from view on. The end is always among them.
func (c *Container[T]) places(call object.Call, view int) []place {
	model := &object.Object{Kind: object.Queue, Capacity: c.Capacity}
	var places []place
	state := model.Start()
	for i := 0; ; i++ {
		if i >= view {
			after, result, legal := model.Apply(state, call.Op, call.Arg)
			for j := i; legal && j < len(c.timeline); j++ {
				after, legal = model.Step(after, &c.timeline[j].call)
			}
			if legal {
				places = append(places, place{i, result})
			}
		}
		if i == len(c.timeline) {
			return places
		}
		state, _ = model.Step(state, &c.timeline[i].call)
	}
}
