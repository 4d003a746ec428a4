package sim

import (
	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// While the main thread is the only one, its steps can go only one way, and all that comes
// later follows them. So in a long test most of them are made on real memory, with no event.

const (
	// soloAfter leaves short tests their whole traces.
	soloAfter = 1 << 10
	// soloStride is how many such steps go to one event, which keeps the step limit in force.
	soloStride = 1 << 12
)

// performsSolo carries out t.op without an event, if it can.
func (t *Thread) performsSolo() bool {
	r := t.run
	if !gate.Linked || t.number != 0 || t.steps < soloAfter {
		return false
	}
	if t.solo == 0 {
		if t.steps%64 != 0 && !t.wasSolo {
			return false
		}
		if t.wasSolo = t.op.Kind != graph.Spawn && r.alone(t); t.wasSolo {
			t.solo = soloStride
		}
		return false
	}
	if t.op.Yield { // it has computed for long, and the search must get a chance to stop
		return false
	}
	switch t.op.Kind {
	case graph.Signal, graph.Sync, graph.Fence:
	case graph.Read, graph.Write:
		if t.access.shape == boxed {
			t.solo = 0
			return false
		}
		if succeeded, _ := t.accessDirectly(); !succeeded && t.op.Wait {
			t.solo = 0
			return false
		}
	default:
		t.solo = 0
		return false
	}
	t.solo--
	t.points = len(memo{}.states) // no later point comes straight after an event
	r.clock.floor += tick
	return true
}

// accessDirectly makes t's access on real memory.
func (t *Thread) accessDirectly() (succeeded, wrote bool) {
	op, a := &t.op, &t.access
	written := value{op.Value, a.operand}
	if op.Kind == graph.Read {
		t.result = read(a.address, a.shape)
		succeeds := op.Succeeds(t.result.word)
		if a.isPointer() {
			succeeds = op.If == graph.Always || t.result.pointer == a.expected
		}
		if !succeeds || op.Apply == 0 {
			return succeeds, false
		}
		written.word = op.Result(t.result.word)
	}
	t.run.memory.forgetCell(uintptr(a.address))
	t.beginWrite(uintptr(a.address), a.shape.size(), false, op.Order != Serial)
	write(a.address, a.shape, written)
	t.settleWrite()
	return true, true
}
