package abstract

import (
	"context"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// Counterpart returns the abstract object, with synchronising calls, that a
// queue, stack or lock should refine, and plan redirected to it.
func Counterpart(o *object.Object, plan *scenario.Plan) (*object.Object, *scenario.Plan) {
	abstract := &object.Object{Kind: o.Kind, New: func() any { return &Container[int]{Capacity: o.Capacity} }}
	if o.Kind == object.Lock {
		abstract.New = func() any { return new(Lock) }
	}
	redirected := *plan
	redirected.Steps = slices.Clone(plan.Steps)
	for i := range redirected.Steps {
		op := *redirected.Steps[i].Op
		op.Run = func(_ context.Context, instance any, _, item int) object.Result { return run(instance, &op, item) }
		redirected.Steps[i].Op = &op
	}
	return abstract, &redirected
}

func run(instance any, op *object.Op, item int) object.Result {
	lock, isLock := instance.(*Lock)
	switch {
	case !isLock:
		taken, ok := instance.(*Container[int]).Do(op.Action, item, true)
		return object.Result{OK: ok, Value: taken}
	case op.Action == object.Release:
		lock.Unlock()
	case op.Waits:
		lock.Lock()
	default:
		return object.Result{OK: lock.TryLock()}
	}
	return object.Result{OK: true}
}
