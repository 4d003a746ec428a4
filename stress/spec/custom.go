package spec

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Custom describes an object of type O by pure functions on states of type S. It
// can be checked for the same specifications as a [Model], which is often shorter.
//
// States are compared with ==, and must be plain values: use a number, a string,
// an array or a struct of them, not a pointer to something that changes.
type Custom[O any, S comparable] struct {
	New        func() O
	Initial    S
	Operations []Operation[O, S]

	// Roles gives the most threads that may play each role; see [Operation.As].
	Roles map[string]int
}

// An Operation is a call on a [Custom] object together with its meaning.
type Operation[O any, S comparable] struct {
	variants     []object.Op // one for each argument
	role         string
	passesNoData bool
	err          error
}

// Op returns an operation without an argument. Run calls the object, and model
// returns the next state and the result that run should give; it must have no
// other effect. Use struct{} for an operation without a result.
func Op[O any, S, R comparable](name string, run func(O) R, model func(S) (S, R)) Operation[O, S] {
	if run == nil || model == nil {
		return Operation[O, S]{err: fmt.Errorf("the operation %s needs both its functions", name)}
	}
	return Operation[O, S]{variants: []object.Op{variant(name+"()", run, model)}}
}

// OpWith is [Op] for an operation with an argument. Scenarios draw on args, and
// name the calls as in "Add(2)".
func OpWith[O, A any, S, R comparable](name string, args []A, run func(O, A) R, model func(S, A) (S, R)) Operation[O, S] {
	var op Operation[O, S]
	if run == nil || model == nil || len(args) == 0 {
		op.err = fmt.Errorf("the operation %s needs both its functions, and at least one argument", name)
	}
	for _, arg := range args {
		op.variants = append(op.variants, variant(fmt.Sprintf("%s(%v)", name, arg),
			func(x O) R { return run(x, arg) },
			func(state S) (S, R) { return model(state, arg) }))
	}
	return op
}

// As returns the operation reserved for the threads that play role.
func (op Operation[O, S]) As(role string) Operation[O, S] {
	op.role = role
	return op
}

// PassesNoData is [Method.PassesNoData].
func (op Operation[O, S]) PassesNoData() Operation[O, S] {
	op.passesNoData = true
	return op
}

func variant[O any, S, R comparable](name string, run func(O) R, model func(S) (S, R)) object.Op {
	return object.Op{
		Name: name,
		Run: func(_ context.Context, instance any, _, _ int) object.Result {
			return object.Result{OK: true, Custom: run(instance.(O))}
		},
		Model: func(state any, _ int) object.Behaviour {
			current, _ := state.(S) // a nil interface is the zero S
			return object.Gives(model(current))
		},
	}
}

func (c Custom[O, S]) describe() (*object.Object, error) {
	if c.New == nil || len(c.Operations) == 0 {
		return nil, errors.New("a Custom object needs New and at least one operation")
	}
	o := newBuilder(object.Custom, c.New).Object
	o.Initial, o.Roles = func() any { return c.Initial }, maps.Clone(c.Roles)
	for _, operation := range c.Operations {
		if operation.err != nil {
			return nil, operation.err
		}
		if len(operation.variants) == 0 {
			return nil, errors.New("an Operation must come from Op or OpWith")
		}
		for _, op := range operation.variants {
			op.Role, op.PassesNoData = operation.role, operation.passesNoData
			if err := addNamed(o, op); err != nil {
				return nil, err
			}
		}
	}
	return o, nil
}

// addNamed adds an operation whose name and role the user chose.
func addNamed(o *object.Object, op object.Op) error {
	if o.Op(op.Name) != nil {
		return fmt.Errorf("two operations are both called %s", op.Name)
	}
	if op.Role != "" && o.Roles[op.Role] < 1 {
		return fmt.Errorf("%s has the role %q, to which Roles gives no threads", op.Name, op.Role)
	}
	o.Ops = append(o.Ops, &op)
	return nil
}
