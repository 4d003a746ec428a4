package scenario

import (
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Step is a call that a runner is to make.
type Step struct {
	object.Call
	// Follows marks an unlock or a further draining call: it is made only if
	// the step before it was made and succeeded.
	Follows bool
}

// Span is the steps from Start up to, but not including, End.
type Span struct{ Start, End int }

// Plan is a scenario spelt out: items are numbered from 1, each lock call has
// its unlock, and calls at the end, such as those that drain a container, show
// the state that is left.
type Plan struct {
	Steps   []Step
	Setup   Span
	Threads []Span
	Drain   Span
	Items   int // how many items are offered
}

// Plan spells s out.
func (s Scenario) Plan(o *object.Object) *Plan {
	p := new(Plan)
	p.Setup = p.add(o, 0, s.Setup)
	for t, ops := range s.Threads {
		p.Threads = append(p.Threads, p.add(o, t+1, ops))
	}
	p.Drain.Start = len(p.Steps)
	if op := o.Drain(); op != nil {
		// One call more than there are items, to see an item that comes twice.
		for i := range p.Items + 1 {
			p.Steps = append(p.Steps, Step{Call: object.Call{Op: op}, Follows: i > 0})
		}
	}
	for _, op := range o.Final {
		p.Steps = append(p.Steps, Step{Call: object.Call{Op: op}})
	}
	p.Drain.End = len(p.Steps)
	return p
}

func (p *Plan) add(o *object.Object, thread int, ops []*object.Op) Span {
	start := len(p.Steps)
	for _, op := range ops {
		call := object.Call{Op: op, Thread: thread}
		if op.Action == object.Put || op.Action == object.Exchange || op.WithItem != nil {
			p.Items++
			call.Arg = p.Items
		}
		p.Steps = append(p.Steps, Step{Call: call})
		if op.Action == object.Acquire {
			p.Steps = append(p.Steps, Step{Call: object.Call{Op: op.Release, Thread: thread}, Follows: true})
		}
	}
	return Span{start, len(p.Steps)}
}

// Precedes reports whether the program itself finishes step a before step b.
func (p *Plan) Precedes(a, b int) bool {
	return a < b && (a < p.Setup.End || b >= p.Drain.Start || p.Steps[a].Thread == p.Steps[b].Thread)
}

// Twin reports whether thread number i, from zero, could swap places with the one
// before it: they make the same calls on the same thing, and offer no items.
func (p *Plan) Twin(o *object.Object, i int) bool {
	if i == 0 || o.Parties > 0 || o.Handle != nil {
		return false
	}
	a, b := p.Threads[i-1], p.Threads[i]
	return slices.EqualFunc(p.Steps[a.Start:a.End], p.Steps[b.Start:b.End], func(a, b Step) bool { return a.Op == b.Op && a.Arg == b.Arg })
}
