package vmem

import "context"

// Err returns ctx.Err(). Code written on vmem looks at a context only through Err
// and [Parker.Park], so that the simulator can try a cancellation at every point.
func Err(ctx context.Context) error {
	if simulated {
		if t := current(); t != nil {
			return simErr(t, ctx)
		}
	}
	return ctx.Err()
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
