package spec

import (
	"context"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// builder erases the type of a structure O from its operations.
type builder[O any] struct{ *object.Object }

func newBuilder[O any](kind object.Kind, create func() O) builder[O] {
	return builder[O]{&object.Object{Kind: kind, New: func() any { return create() }}}
}

func (b builder[O]) add(op object.Op, run func(ctx context.Context, x O, item int) (int, bool)) {
	op.Run = func(ctx context.Context, instance any, _, item int) object.Result {
		if item, ok := run(ctx, instance.(O), item); ok {
			return object.Result{OK: true, Value: item}
		}
		return object.Result{}
	}
	b.Ops = append(b.Ops, &op)
}

func (b builder[O]) addPush(role string, push func(O, int)) {
	b.add(object.Op{Name: "Push", Action: object.Put, Role: role}, func(_ context.Context, x O, item int) (int, bool) {
		push(x, item)
		return 0, true
	})
}

func (b builder[O]) addTake(name string, action object.Action, role string, take func(O) (int, bool)) {
	b.add(object.Op{Name: name, Action: action, Role: role}, func(_ context.Context, x O, _ int) (int, bool) { return take(x) })
}
