package harness

import (
	"context"
	"time"

	"github.com/viewfront/viewfront/internal/sim"
)

// StandIns holds, by full name, the functions that package survey puts in place
// of those of the standard library. Outside a simulation each is the original.
var StandIns = map[string]any{
	"context.WithCancel": func(parent context.Context) (context.Context, context.CancelFunc) {
		if t := sim.Current(); t != nil {
			return sim.WithCancel(t, parent)
		}
		return context.WithCancel(parent)
	},
	"context.WithDeadline": func(parent context.Context, deadline time.Time) (context.Context, context.CancelFunc) {
		if t := sim.Current(); t != nil {
			// A deadline that is near must not be past in one run and not in the next.
			return sim.WithDeadline(t, parent, deadline, time.Since(deadline) > time.Second)
		}
		return context.WithDeadline(parent, deadline)
	},
	"context.WithTimeout": func(parent context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
		if t := sim.Current(); t != nil {
			return sim.WithDeadline(t, parent, time.Now().Add(timeout), timeout <= 0)
		}
		return context.WithTimeout(parent, timeout)
	},
}

// StandIn is called from the code that package survey inserts.
func StandIn(name string) any { return StandIns[name] }
