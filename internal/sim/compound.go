package sim

import (
	"cmp"
	"reflect"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A Compound is an operation on a simulated object, such as a channel. A trace
// shows it in place of the events that it is made of. Outside a trace it is nil.
type Compound struct {
	thread     *Thread
	name, text string
	awaited    string // what it may wait for
	ended      bool
	last       int // its latest step

	object     unsafe.Pointer
	location   int // or trace.None
	expression string
}

// Begin starts a Compound. One without a name is left out of the trace, and one
// inside another is part of that.
func (t *Thread) Begin(name string) *Compound {
	if t.run.tracer == nil || t.compound != nil {
		return nil
	}
	defer t.Enter().Leave()
	t.compound = &Compound{thread: t, name: name, location: trace.None}
	return t.compound
}

// Describe sets the text that follows the name.
func (c *Compound) Describe(text string) {
	if c != nil {
		c.text = text
	}
}

// Awaits sets the text of a step at which the operation has not yet ended.
func (c *Compound) Awaits(text string) { c.awaited = text + " " }

// On says which object the operation is on. Otherwise that is taken from its first
// access, for a lock, and else from the source.
func (c *Compound) On(object unsafe.Pointer) *Compound {
	if c != nil {
		c.object = object
	}
	return c
}

// End ends the Compound.
func (c *Compound) End() {
	if c != nil && !c.thread.aborting {
		c.thread.compound, c.ended = nil, true
	}
}

// ShowAt formats the value at p, of the runtime's type abiType, as the trace does. Call
// it only while Tracing.
func (t *Thread) ShowAt(p, abiType unsafe.Pointer) string {
	if p == nil {
		return "{}"
	}
	return t.run.tracer.describe(reflect.NewAt(typeOf(abiType), p).Elem())
}

// ShowChannel is ShowAt for the name of a channel.
func (t *Thread) ShowChannel(p unsafe.Pointer) string { return t.run.tracer.reference(p, "chan") }

// foldCompounds makes one step of each unbroken run of a compound's events: the last.
func (tr *tracer) foldCompounds() {
	for i := len(tr.steps) - 1; i >= 0; i-- {
		step := &tr.steps[i]
		c := step.compound
		if c == nil {
			continue
		}
		step.Op, step.Text = c.name, c.awaited+"..."
		step.Location, step.expression = c.location, c.expression
		if c.ended && c.last == i {
			step.Text = c.text
		}
		if step.folded = c.name == ""; i+1 < len(tr.steps) && tr.steps[i+1].compound == c {
			step.folded = true
			tr.steps[i+1].Culprit = tr.steps[i+1].Culprit || step.Culprit
		}
	}
}

// fold notes that the latest step belongs to c.
func (tr *tracer) fold(c *Compound, access bool) {
	c.last = len(tr.steps) - 1
	step := &tr.steps[c.last]
	step.compound = c
	if c.location != trace.None || c.name == "" {
		return
	}
	isLock := strings.HasSuffix(strings.ToLower(c.name), "lock")
	if c.object == nil && isLock && access {
		c.object = c.thread.access.address
	}
	c.expression = tr.operand()
	if !step.Runner && (c.name == "send" || c.name == "receive" || c.name == "close" || c.name == "len") {
		c.expression = cmp.Or(tr.book.Channel(step.Source), c.expression)
	}
	var known bool
	switch {
	case c.object != nil:
		if c.location, known = tr.byAddress[place{c.object, 1}]; !known {
			c.location = tr.locate(c.object, 1, graph.NoLoc, "")
			tr.byAddress[place{c.object, 1}] = c.location
		}
	case c.expression != "" && !isLock:
		if c.location, known = tr.objects[c.expression]; !known {
			c.location = tr.locate(nil, 1, graph.NoLoc, "")
			tr.objects[c.expression], tr.locations[c.location].Name = c.location, c.expression
		}
	}
}

// parts returns a step and those that are folded into it.
func (tr *tracer) parts(step *traced) []traced {
	first := step.order
	for step.compound != nil && first > 0 && tr.steps[first-1].compound == step.compound {
		first--
	}
	return tr.steps[first : step.order+1]
}
