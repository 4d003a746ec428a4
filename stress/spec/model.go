package spec

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/viewfront/viewfront/stress/spec/internal/automaton"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Model describes an object by an ordinary Go type that has the same methods and
// is written for one goroutine, such as a map or a slice. O is usually an
// interface that both satisfy. It can be checked for [Recommended],
// [Linearizable], [WeaklyLinearizable] and [History].
//
// The sequential type keeps all its state in itself, and does the same whenever it
// gets the same calls. It calls [Choose] to allow several results, and [WaitUntil]
// where the object blocks; it must never really block.
//
// Results are compared by their contents, through pointers, slices and maps, and
// errors by their messages.
type Model[O any] struct {
	New        func() O
	Sequential func() O
	Methods    []Method[O]

	// Roles gives the most threads that may play each role; see [Method.As].
	Roles map[string]int
}

// A Method is a call that scenarios make on the object of a [Model], and on its
// sequential type. It comes from [Call], [CallWith], [Do] or [DoWith].
type Method[O any] struct {
	variants     []automaton.Method // one for each argument
	role         string
	passesNoData bool
	err          error
}

// Call is a method that returns a result. For several results see [Results].
func Call[O, R any](name string, method func(O) R) Method[O] {
	if method == nil {
		return Method[O]{err: fmt.Errorf("the method %s is nil", name)}
	}
	call := func(instance any) any { return method(instance.(O)) }
	return Method[O]{variants: []automaton.Method{{Name: name + "()", Call: call}}}
}

// CallWith is [Call] for a method with an argument. Scenarios draw on args, and
// name the calls as in "Add(2)". For several arguments, use a struct.
func CallWith[O, A, R any](name string, method func(O, A) R, args ...A) Method[O] {
	if method == nil || len(args) == 0 {
		return Method[O]{err: fmt.Errorf("the method %s needs a function, and at least one argument", name)}
	}
	var m Method[O]
	for _, arg := range args {
		call := func(instance any) any { return method(instance.(O), arg) }
		m.variants = append(m.variants, automaton.Method{Name: fmt.Sprintf("%s(%v)", name, arg), Call: call})
	}
	return m
}

// Do is [Call] for a method that returns nothing.
func Do[O any](name string, method func(O)) Method[O] {
	if method == nil {
		return Call[O, any](name, nil)
	}
	return Call(name, func(x O) any { method(x); return Results() })
}

// DoWith is [CallWith] for a method that returns nothing.
func DoWith[O, A any](name string, method func(O, A), args ...A) Method[O] {
	if method == nil {
		return CallWith[O, A, any](name, nil)
	}
	return CallWith(name, func(x O, arg A) any { method(x, arg); return Results() }, args...)
}

// Results makes one result of several:
//
//	spec.Call("Pop", func(h heap) any { return spec.Results(h.Pop()) })
func Results(results ...any) any { return automaton.Tuple(results) }

// As returns the method reserved for the threads that play role.
func (m Method[O]) As(role string) Method[O] {
	m.role = role
	return m
}

// PassesNoData returns the method without [Recommended]'s demand that it
// synchronise with the calls that it sees, or that see it. It suits a statistic.
func (m Method[O]) PassesNoData() Method[O] {
	m.passesNoData = true
	return m
}

// Choose lets a method of a [Model]'s sequential type go several ways. It returns
// a number in [0, n), and the object may act as if it were any of them.
func Choose(n int) int { return automaton.Choose(n) }

// WaitUntil says that a method of a [Model]'s sequential type blocks while ready
// is false. The whole method takes effect at one moment at which it is true. A
// scenario in which a correct object could wait for ever is left out.
func WaitUntil(ready bool) { automaton.WaitUntil(ready) }

func (m Model[O]) describe() (*object.Object, error) {
	if m.New == nil || m.Sequential == nil || len(m.Methods) == 0 {
		return nil, errors.New("a Model needs New, Sequential and at least one method")
	}
	o := newBuilder(object.Custom, m.New).Object
	o.Roles, o.Settle, o.MayWait = maps.Clone(m.Roles), automaton.Settle, true
	var model *automaton.Automaton
	var all []automaton.Method
	for _, method := range m.Methods {
		if method.err != nil {
			return nil, method.err
		}
		if len(method.variants) == 0 {
			return nil, errors.New("a Method must come from Call, CallWith, Do or DoWith")
		}
		for _, v := range method.variants {
			index := len(all)
			all = append(all, v)
			err := addNamed(o, object.Op{
				Name: v.Name, Role: method.role, PassesNoData: method.passesNoData,
				Run: func(_ context.Context, instance any, _, _ int) object.Result {
					return object.Result{OK: true, Custom: v.Call(instance)}
				},
				Model: func(state any, _ int) object.Behaviour { return model.Behaviour(state, index) },
			})
			if err != nil {
				return nil, err
			}
		}
	}
	model = automaton.New(func() any { return m.Sequential() }, all)
	o.Initial = model.Start
	return o, nil
}
