package sim

import (
	"fmt"
	"iter"
	"runtime"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/frames"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/goroutine"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Without hooks, a coroutine runs one thread's function in execution after execution, since
// making one costs five times as much as switching to it.
type coroutine struct {
	next  func() (struct{}, bool)
	stop  func()
	yield func(struct{}) bool
	key   uintptr
	id    uint64
	// exiting is set during runtime.Goexit, which would spread to whoever
	// resumed the coroutine last.
	exiting bool
}

// mostAborts bounds how often code may recover from being unwound.
const mostAborts = 1000

type abortSignal struct{}

// IsAbort reports whether a recovered value is the panic that unwinds a thread
// of an abandoned execution. Whoever recovers it must panic with it again.
func IsAbort(recovered any) bool { return recovered == abortSignal{} }

// resume runs t until it asks for something that is not in the graph.
func (t *Thread) resume() {
	r := t.run
	r.pulse.enter(t)
	if r.current = t; gate.Linked {
		t.resumeCarrier()
	} else {
		if t.co == nil {
			t.co = newCoroutine(t)
		}
		t.co.next()
	}
	r.current = nil
	r.pulse.leave()
}

func newCoroutine(t *Thread) *coroutine {
	co := new(coroutine)
	co.next, co.stop = iter.Pull(func(yield func(struct{}) bool) {
		co.yield, co.key, co.id = yield, goroutine.Key(), goroutine.ID()
		register(co, t)
		defer unregister(co)
		for {
			t.live()
			if !yield(struct{}{}) {
				return
			}
		}
	})
	return co
}

// live is the life of t in one execution.
func (t *Thread) live() {
	t.started = true
	returned := false
	defer func() {
		t.started = false
		if !returned {
			t.co.exiting = true
			t.started = true
			t.guard(t.finish)
			t.co.yield(struct{}{})
		}
	}()
	t.guard(t.work)
	returned = true
}

func (t *Thread) work() {
	t.base = frames.Here()
	t.task()
	t.finish()
}

// ending is the Value of the Signal that ends a thread, which a Join waits for.
const ending = 1

// finish asks for t's last event. No code follows it, so t need not wait for it.
func (t *Thread) finish() {
	switch {
	case t.aborting:
		return
	case t.probe != nil:
		t.stop(nil)
	}
	t.checkContexts()
	t.stirred, t.loop.novel = true, t.loop.novel || t.number == 0
	t.op, t.stack = graph.Op{Kind: graph.Signal, Value: ending}, nil
}

// guard runs f, and turns a panic into a failure.
func (t *Thread) guard(f func()) {
	defer func() {
		p := recover()
		t.started = false
		if p == nil || t.aborting {
			return
		}
		stack := callers()
		failed := &failure{Violation: Violation{Kind: trace.Panic, Message: fmt.Sprintf("panic: %v%s", p, where(stack))}, threads: []*Thread{t}}
		if t.run.tracer != nil {
			t.run.tracer.failed(t, stack, failed)
		}
		t.halt(failed)
	}()
	f()
}

// suspend hands control to the search until t.op has happened.
func (t *Thread) suspend() {
	if gate.Linked {
		gate.Hooks.Switch(t.carrier.coro)
		return
	}
	for t.co.yield(struct{}{}); t.locating; t.co.yield(struct{}{}) {
		t.stack = callers()
	}
	if t.aborting {
		t.unwindNow()
	}
}

// halt ends the search with err. What happens in a probe only shows that the
// probed loop counts its rounds.
func (t *Thread) halt(err error) {
	if t.probe != nil {
		err = t.probe.surprise(t.run)
	}
	if t.run.err == nil {
		t.run.err = err
	}
}

// stop is halt, called by t, and does not return.
func (t *Thread) stop(err error) {
	if t.aborting {
		t.unwindNow()
	}
	t.halt(err)
	for {
		t.suspend()
	}
}

func (t *Thread) unwindNow() {
	if t.aborts++; t.aborts > mostAborts {
		runtime.Goexit()
	}
	panic(abortSignal{})
}

// abort ends t's part in this execution.
func (t *Thread) abort() {
	if t.started {
		t.aborting = true
		t.resume()
	}
	if t.co != nil && t.co.exiting {
		t.retire()
	}
}

// retire ends t's coroutine, which must be between executions.
func (t *Thread) retire() {
	co := t.co
	if co == nil {
		return
	}
	if co.exiting {
		done := make(chan struct{})
		go func() {
			defer close(done)
			co.stop()
		}()
		<-done
	} else {
		co.stop()
	}
	t.co = nil
}

// Stack returns the return addresses at which t stands.
func (t *Thread) Stack() []uintptr {
	switch {
	case t.run.current == t:
		t.stack = callers()
	case !t.started || t.Ended():
	case gate.Linked:
		pcs := make([]uintptr, stackDepth)
		t.stack = pcs[:gate.Hooks.StackOf(t.carrier.coro, pcs)]
	default:
		t.locating = true
		t.resume()
		t.locating = false
	}
	return t.stack
}

// whereabouts words the line at which t stands.
func (t *Thread) whereabouts() string { return where(t.Stack()) }
