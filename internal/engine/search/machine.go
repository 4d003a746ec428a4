package search

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
)

const (
	stepsBetweenPolls = 256
	progressInterval  = 200 * time.Millisecond
	mostMemory        = 3 << 29
)

var errTooLarge = errors.New("the record of one execution passed 1.5 GiB: it has too many steps for its number of threads")

// machine is what the searches share: a program, its graph and its model.
type machine struct {
	Config
	ctx     context.Context
	program Program
	dynamic Dynamic // nil for a program that never blocks
	g       *graph.Graph
	checker *model.Checker
	stats   Stats

	// wakesOnDemand says that a blocked thread is woken when it has missed a write. A
	// search that relies on revisits for that must wake them all at each barrier.
	wakesOnDemand bool
	// impatient has Enough asked in the middle of a long execution too.
	impatient bool

	fruitless fruitless // nil unless the search is exhaustive
	recalled  bool      // the latest block came from there

	op       graph.Op // the latest answer of next
	asked    int64    // executions that had ended when Enough was last asked
	reported time.Time
}

func newMachine(ctx context.Context, p Program, c Config) *machine {
	g := new(graph.Graph)
	m := &machine{Config: c, ctx: ctx, program: p, g: g, checker: model.NewChecker(c.Model, g), reported: time.Now()}
	m.dynamic, _ = p.(Dynamic)
	p.Start(g)
	return m
}

// rewind takes back all barriers, and all events from mark on.
func (m *machine) rewind(mark int) {
	for len(m.g.Barriers()) > 0 {
		m.g.PopBarrier()
	}
	m.g.PopTo(mark)
}

// poll enforces the limits. Each step calls it.
func (m *machine) poll() error {
	if m.MaxSteps > 0 && m.g.Size() > m.MaxSteps {
		return m.stepLimit()
	}
	if ended := m.stats.Executions + m.stats.Discarded + m.stats.Dropped; m.Enough != nil && ended != m.asked {
		if m.asked = ended; m.Enough(m.stats) {
			return ErrEnough
		}
	}
	if m.stats.Steps++; m.stats.Steps%stepsBetweenPolls != 1 && m.ctx.Err() == nil { // one step may take long
		return nil
	}
	if m.g.Footprint() > mostMemory {
		return errTooLarge
	}
	if m.impatient && m.Enough != nil && m.g.Size() > stepsBetweenPolls && m.Enough(m.stats) {
		return ErrEnough
	}
	if m.Progress != nil && time.Since(m.reported) > progressInterval {
		m.reported = time.Now()
		m.Progress(m.stats)
	}
	return context.Cause(m.ctx)
}

func (m *machine) stepLimit() error {
	var longest graph.Thread
	for t := range graph.Thread(m.g.Threads()) {
		if len(m.g.Events(t)) > len(m.g.Events(longest)) {
			longest = t
		}
	}
	return &StepLimitError{longest, m.MaxSteps}
}

// state returns Done, Block or Join if t is known to stand at one of those,
// and what it waits for.
func (m *machine) state(t graph.Thread) (graph.Kind, int32) {
	last := m.g.Last(t)
	if last == graph.None {
		return graph.Read, 0
	}
	e := m.g.Event(last)
	return e.Next, e.Awaited
}

// next reports whether t can take a step, and if so leaves it in m.op.
func (m *machine) next(t graph.Thread) (bool, error) {
	if !m.g.Active(t) {
		return false, nil
	}
	op := &m.op
	kind, awaited := m.state(t)
	switch kind {
	case graph.Done, graph.Block:
		return false, nil
	case graph.Join:
		*op = graph.Op{Kind: graph.Join, Value: uint64(awaited)}
	default:
		if err := m.ask(t); err != nil {
			return false, err
		}
		if op.Kind != graph.Done && op.Kind != graph.Block && op.Kind != graph.Join {
			m.Model.Strengthen(op)
			return true, nil
		}
		if last := m.g.Last(t); last != graph.None {
			e := m.g.Event(last)
			e.Next, e.Awaited, e.Exposed = op.Kind, int32(op.Value), op.Touched
		}
	}
	return op.Kind == graph.Join && m.ended(graph.Thread(op.Value)), nil
}

// ended reports whether t's last event is its final one, which a program that
// can be joined marks as a Signal with a non-zero Value.
func (m *machine) ended(t graph.Thread) bool {
	last := m.g.Last(t)
	return last != graph.None && m.g.Event(last).Kind == graph.Signal && m.g.Event(last).Value != 0
}

// newest returns the value of a location's last write.
func (m *machine) newest(l graph.Loc) uint64 {
	writes := m.g.Writes(l)
	return m.g.Event(writes[len(writes)-1]).Value
}

// locate gives an access to a new location its name.
func (m *machine) locate(t graph.Thread, op *graph.Op) {
	if op.IsAccess() && op.Loc == graph.NoLoc {
		op.Loc = m.g.AddLocation(m.dynamic.InitialValue(t))
	}
}

// choices returns how many ways of taking the step are worth trying.
func (m *machine) choices(t graph.Thread, op *graph.Op) int {
	switch {
	case op.IsAccess():
		return len(m.g.Writes(op.Loc)) - m.checker.Floor(t, op)
	case op.Kind == graph.Choose && !op.Forced:
		return int(cmp.Or(op.Expected, op.Operand))
	}
	return 1
}

// step adds op's events, or adds nothing and reports false if the model forbids
// it. For an access, choice counts the newer writes that it goes before; choice
// zero is always allowed.
func (m *machine) step(t graph.Thread, op *graph.Op, choice int) bool {
	g := m.g
	if !op.IsAccess() {
		if op.Kind == graph.Choose && !op.Forced {
			op.Value = uint64(choice)
		}
		g.AddLocal(t, op)
		return true
	}
	writes, mark := g.Writes(op.Loc), g.IDs()
	position := len(writes) - 1 - choice
	write := *op
	if op.Kind == graph.Read {
		if !m.checker.Allows(g.AddRead(t, op, writes[position])) {
			g.Pop()
			return false
		}
		if !g.PendingWrite(t, &write) {
			return true
		}
	}
	if g.Taken(op.Loc, position) || !m.checker.Allows(g.AddWrite(t, &write, position+1)) {
		g.PopTo(mark)
		return false
	}
	return true
}
