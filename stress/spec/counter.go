package spec

import (
	"errors"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Counter describes a counter of type C that starts at 0. It needs New, Load, and
// Add or Inc. A counter only counts, so its calls need not synchronise: describe
// one that guards data, such as a reference count, with a [Model].
type Counter[C any] struct {
	New  func() C
	Add  func(C, int64) int64 // returns the new count; scenarios add 1 and -2
	Inc  func(C)
	Load func(C) int64
}

func (c Counter[C]) describe() (*object.Object, error) {
	if c.New == nil || c.Load == nil || c.Add == nil && c.Inc == nil {
		return nil, errors.New("a Counter needs New, Load, and Add or Inc")
	}
	operations := []Operation[C, int64]{Op("Load", c.Load, func(n int64) (int64, int64) { return n, n })}
	if c.Add != nil {
		operations = append(operations, OpWith("Add", []int64{1, -2}, c.Add, func(n, delta int64) (int64, int64) { return n + delta, n + delta }))
	}
	if c.Inc != nil {
		operations = append(operations, Op("Inc",
			func(x C) struct{} { c.Inc(x); return struct{}{} },
			func(n int64) (int64, struct{}) { return n + 1, struct{}{} }))
	}
	for i, op := range operations {
		operations[i] = op.PassesNoData()
	}
	o, err := Custom[C, int64]{New: c.New, Operations: operations}.describe()
	if err == nil {
		o.Kind, o.Final = object.Counter, o.Ops[:1]
	}
	return o, err
}
