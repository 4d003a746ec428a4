package harness

import "context"

// T is one execution of a stress body. stress.T has the same underlying type,
// so a *T converts to a *stress.T.
type T struct{ backend Backend }

// Backend returns what runs the execution.
func (t *T) Backend() Backend { return t.backend }

// Backend runs one execution, on real goroutines or on the simulator.
// The methods are described on stress.T.
type Backend interface {
	Go(f func())
	Wait()
	Choose(n int) int
	Fail(message string, stop bool)
	Logging() bool // whether Log would keep its text
	Log(text string)
	Outcome(outcome string)
	Reach(label string)
	Context() context.Context
	WithCancel(parent context.Context) (context.Context, context.CancelFunc)
}
