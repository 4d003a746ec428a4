package vmem

import (
	"context"
	"unsafe"
)

// Err returns ctx.Err(). Code written on vmem looks at a context only through Err
// and [Parker.Park], so that the simulator can try a cancellation at every point.
func Err(ctx context.Context) (err error) {
	if simulated {
		if t := current(); t != nil {
			return simErr(t, ctx)
		}
	}
	cheaply(func() {
		if !isBackground(ctx) {
			err = ctx.Err()
		}
	})
	return err
}

// WithCancel is [context.WithCancel], with a cancellation that the simulator sees.
func WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	if simulated {
		if t := current(); t != nil {
			return simWithCancel(t, parent)
		}
	}
	return context.WithCancel(parent)
}

// isBackground reports whether ctx is context.Background(), which is the only value
// of its type. Comparing the two with == would cost a call into the runtime.
func isBackground(ctx context.Context) bool {
	type words struct{ methods, data unsafe.Pointer }
	return (*words)(unsafe.Pointer(&ctx)).methods == (*words)(unsafe.Pointer(&background)).methods
}

var background = context.Background()
