package scenario

import (
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// mayBlock reports whether some schedule of s leaves a call waiting for ever
// on the specification itself. Such a deadlock would be the scenario's fault.
func (s Scenario) mayBlock(o *object.Object) bool {
	waits := func(op *object.Op) bool { return op.Waits }
	if o.Kind == object.Lock || !slices.ContainsFunc(o.Ops, waits) {
		return false // every Acquire is followed by its own Release
	}
	state := o.Start()
	for _, op := range s.Setup {
		var enabled bool
		if state, enabled = stepAlone(o, state, op); !enabled {
			return true
		}
	}
	search := deadlockSearch{object: o, threads: s.Threads, seen: map[position]bool{}}
	return search.from(position{state: state})
}

func stepAlone(o *object.Object, state any, op *object.Op) (any, bool) {
	if op.Action == object.Exchange {
		return state, !op.Waits
	}
	next, _, enabled := o.Apply(state, op, 0)
	return next, enabled
}

type position struct {
	state any
	done  [MaxCalls]uint8 // calls finished by each thread
}

type deadlockSearch struct {
	object  *object.Object
	threads [][]*object.Op
	seen    map[position]bool
}

func (d *deadlockSearch) from(p position) bool {
	if d.seen[p] {
		return false
	}
	d.seen[p] = true
	var unfinished []int
	var moves []position
	for t, ops := range d.threads {
		if int(p.done[t]) == len(ops) {
			continue
		}
		op, next := ops[p.done[t]], p
		next.done[t]++
		if op.Action == object.Exchange {
			for _, partner := range unfinished {
				paired := next
				paired.done[partner]++
				moves = append(moves, paired)
			}
		}
		var enabled bool
		if next.state, enabled = stepAlone(d.object, p.state, op); enabled {
			moves = append(moves, next)
		}
		unfinished = append(unfinished, t)
	}
	return len(moves) == 0 && len(unfinished) > 0 || slices.ContainsFunc(moves, d.from)
}
