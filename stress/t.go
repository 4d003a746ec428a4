package stress

import (
	"context"
	"fmt"
	"strings"

	"github.com/viewfront/viewfront/internal/harness"
)

// T is one execution of a body. Any of its threads may call its methods,
// except [T.Wait].
type T harness.T

func (t *T) on() harness.Backend { return (*harness.T)(t).Backend() }

// Go starts a thread. What the caller has done so far happens before f.
func (t *T) Go(f func()) { t.on().Go(f) }

// Wait blocks until every thread has returned, including threads started by
// threads. What they did happens before Wait returns. Only the body itself may
// call Wait, and it may start more threads afterwards.
func (t *T) Wait() { t.on().Wait() }

// Choose returns a number in [0, n). The simulator tries each of them, and
// hardware takes one at random.
func (t *T) Choose(n int) int {
	if n < 1 {
		panic(fmt.Sprintf("stress: Choose(%d) has nothing to choose from", n))
	}
	return t.on().Choose(n)
}

// Errorf fails the execution. The simulator ends it there, so that the trace
// ends at the failure. On hardware the thread goes on.
func (t *T) Errorf(format string, args ...any) { t.on().Fail(fmt.Sprintf(format, args...), false) }

// Error is like [T.Errorf], and formats as [fmt.Println] does.
func (t *T) Error(args ...any) { t.on().Fail(sprint(args), false) }

// Fatalf fails the execution and ends the calling thread.
func (t *T) Fatalf(format string, args ...any) { t.on().Fail(fmt.Sprintf(format, args...), true) }

// Fatal is like [T.Fatalf], and formats as [fmt.Println] does.
func (t *T) Fatal(args ...any) { t.on().Fail(sprint(args), true) }

// FailNow is [T.Fatal] without a message, for assertion libraries.
func (t *T) FailNow() { t.on().Fail("FailNow was called", true) }

// Logf adds a note that is shown only if this execution fails.
func (t *T) Logf(format string, args ...any) {
	if t.on().Logging() {
		aside := harness.Aside()
		text := fmt.Sprintf(format, args...)
		aside.Leave()
		t.on().Log(text)
	}
}

// Outcome adds to the set of outcomes, which [Run] logs and which [Outcomes]
// and [CollectOutcomes] examine. It is usually called once, after [T.Wait].
func (t *T) Outcome(outcome string) { t.on().Outcome(outcome) }

// Outcomef is [T.Outcome] with formatting.
func (t *T) Outcomef(format string, args ...any) { t.Outcome(fmt.Sprintf(format, args...)) }

// Reach records that this execution reached the state named label. See [MustReach].
func (t *T) Reach(label string) { t.on().Reach(label) }

// Context returns a context for blocking calls. It is not cancelled unless the
// execution has already failed, so a call that nothing wakes is a deadlock.
func (t *T) Context() context.Context { return t.on().Context() }

// WithCancel returns a child of [T.Context] and the function that cancels it.
// The simulator tries the cancellation at every point at which it could fall,
// even under plain "go test -tags vmem", which cannot see package context.
func (t *T) WithCancel() (context.Context, context.CancelFunc) {
	return t.on().WithCancel(t.Context())
}

func sprint(args []any) string { return strings.TrimSuffix(fmt.Sprintln(args...), "\n") }
