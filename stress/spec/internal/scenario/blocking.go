package scenario

import (
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// checkWaits says if some schedule of s leaves a call waiting for ever on the
// specification itself. Such a deadlock would be the scenario's fault. It also
// passes on any fault of the model that it meets.
func (s Scenario) checkWaits(o *object.Object) error {
	waits := func(op *object.Op) bool { return op.Waits }
	// Every Acquire is followed by its own Release.
	if o.Kind.HasSections() || !o.MayWait && !slices.ContainsFunc(o.Ops, waits) {
		return nil
	}
	search := deadlockSearch{object: o, threads: append([][]*object.Op{s.Setup}, s.Threads...), seen: map[position]bool{}}
	return search.from(position{state: o.Start()})
}

type position struct {
	state any
	done  [MaxCalls + 1]uint8 // calls finished by the setup and by each thread
}

type deadlockSearch struct {
	object  *object.Object
	threads [][]*object.Op // the first is the setup
	seen    map[position]bool
}

func (d *deadlockSearch) from(p position) error {
	if d.seen[p] {
		return nil
	}
	d.seen[p] = true
	var unfinished []int
	var moves []position
	stuck := true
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
				moves, stuck = append(moves, paired), false
			}
		}
		b := d.alone(p.state, op)
		if b.Err != nil {
			return b.Err
		}
		for _, outcome := range b.Outcomes {
			next.state = outcome.Next
			moves = append(moves, next)
		}
		unfinished, stuck = append(unfinished, t), stuck && b.MayWait
		if t == 0 {
			break
		}
	}
	if stuck && len(unfinished) > 0 {
		return errMayBlock
	}
	for _, next := range moves {
		if err := d.from(next); err != nil {
			return err
		}
	}
	return nil
}

// alone is what op can do without a partner.
func (d *deadlockSearch) alone(state any, op *object.Op) object.Behaviour {
	switch {
	case op.Action != object.Exchange:
		return d.object.Behaviour(state, op, 0)
	case op.Waits:
		return object.Behaviour{MayWait: true}
	}
	return object.Behaviour{Outcomes: []object.Outcome{{Next: state}}}
}

// waitingOps returns the operations that can wait. If only the model can tell, it
// asks that in the states nearest to the start.
func waitingOps(o *object.Object) map[*object.Op]bool {
	const mostStates = 200
	waiting := map[*object.Op]bool{}
	for _, op := range o.Ops {
		waiting[op] = op.Waits
	}
	if !o.MayWait {
		return waiting
	}
	states := []any{o.Start()}
	for i := 0; i < min(len(states), mostStates); i++ {
		for _, op := range o.Ops {
			b := o.Behaviour(states[i], op, 0)
			waiting[op] = waiting[op] || b.MayWait
			for _, outcome := range b.Outcomes {
				if !slices.Contains(states, outcome.Next) {
					states = append(states, outcome.Next)
				}
			}
		}
	}
	return waiting
}
