package litmus

import (
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

// thread interprets a routine. The search takes events back as freely as it adds
// them, so the thread logs each change to a slot, and undoes what it did after
// the last event that still stands. Nothing is run twice, and nothing allocated.
type thread struct {
	routine
	marks []mark // marks[i] is the state after i events
	log   []change
}

type mark struct {
	serial uint64 // of the event
	next   int32  // the instruction that makes the following event
	logged int32
}

type change struct {
	slot slot
	old  int32
}

func newThread(r routine) (thread, error) {
	t := thread{routine: routine{r.code, slices.Clone(r.slots)}}
	next, err := t.run(0)
	t.marks = append(t.marks, mark{next: next, logged: int32(len(t.log))})
	return t, err
}

func (t *thread) set(s slot, value int32) {
	t.log = append(t.log, change{s, t.slots[s]})
	t.slots[s] = value
}

// run interprets from instruction pc up to one that the search must perform.
func (t *thread) run(pc int32) (int32, error) {
	for {
		in := &t.code[pc]
		switch pc++; in.opcode {
		case perform:
			return pc - 1, nil
		case move:
			t.set(in.target, t.slots[in.x])
		case compute:
			value, defined := in.apply(t.slots[in.x], t.slots[in.y])
			if !defined {
				return 0, &syntax.Error{Position: in.at, Message: "some execution divides by zero, or shifts by a count outside 0 to 31"}
			}
			t.set(in.target, value)
		case jump:
			pc = in.next
		case jumpIfZero:
			if t.slots[in.x] == 0 {
				pc = in.next
			}
		}
	}
}

// follow brings the thread to the state after the given events of its own.
func (t *thread) follow(g *graph.Graph, events []graph.ID) error {
	kept := min(len(events), len(t.marks)-1)
	for kept > 0 && t.marks[kept].serial != g.Event(events[kept-1]).Serial {
		kept--
	}
	last := t.marks[kept]
	for i := len(t.log) - 1; i >= int(last.logged); i-- {
		t.slots[t.log[i].slot] = t.log[i].old
	}
	t.marks, t.log = t.marks[:kept+1], t.log[:last.logged]

	for _, id := range events[kept:] {
		e := g.Event(id)
		if !e.Exclusive { // the search adds an update's write by itself
			if e.Kind == graph.Read {
				t.set(t.code[last.next].target, int32(e.Value))
			}
			var err error
			if last.next, err = t.run(last.next + 1); err != nil {
				return err
			}
		}
		last.serial, last.logged = e.Serial, int32(len(t.log))
		t.marks = append(t.marks, last)
	}
	return nil
}

// next fills in the operation at which the thread stands.
func (t *thread) next(op *graph.Op) {
	in := &t.code[t.marks[len(t.marks)-1].next]
	*op = in.op
	switch {
	case op.Kind == graph.Write:
		op.Value = word(t.slots[in.x])
	case op.Apply != graph.NoWrite:
		op.Operand, op.Expected = word(t.slots[in.x]), word(t.slots[in.y])
	}
}
