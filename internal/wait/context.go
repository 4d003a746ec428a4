package wait

import (
	"context"
	"runtime"
	"sync/atomic"
	"weak"

	"github.com/viewfront/viewfront/internal/bubble"
)

// A contextWatch lets a Bell that keeps meeting one context sleep in a plain receive,
// which costs a third less than a select. It has the context send a token when it ends.
//
// The context keeps only the channel alive, and the Bell does not keep the context
// alive, so either can be collected before the other.
type contextWatch struct {
	done   <-chan struct{} // of the context that is watched, until its token is received
	ended  *atomic.Bool    // set just before that token is sent
	handle *watchHandle

	latest <-chan struct{} // of the context of the latest sleep in a select
	streak int
}

// A watchHandle is reachable from its Bell alone, and ends the watch when collected.
type watchHandle struct {
	stop    weak.Pointer[func() bool]
	cleanup runtime.Cleanup
}

// streakToWatch sleeps in a select cost about as much as starting a watch.
const streakToWatch = 16

// rang reports whether a token that was just received counts as the context's. If it was
// really an Unpark's, the context's is about to come, and will stand for that.
func (w *contextWatch) rang() bool {
	if w.done == nil || !w.ended.Load() {
		return false
	}
	w.done = nil
	return true
}

// keepsMeeting counts a sleep in a select, and reports whether to watch its context.
func (w *contextWatch) keepsMeeting(done <-chan struct{}) bool {
	if done != w.latest {
		w.latest, w.streak = done, 0
	}
	w.streak++
	return w.streak == streakToWatch && done != nil
}

// start watches ctx in place of any earlier context. If it reports false, the earlier
// one's token may still arrive, and wake must not be used again.
func (w *contextWatch) start(ctx context.Context, wake chan<- struct{}) bool {
	if bubble.Inside() {
		return true
	}
	if old := w.handle; old != nil {
		old.cleanup.Stop()
		pending := w.done != nil
		if *w = (contextWatch{}); pending && !stopWatch(old.stop) {
			return false
		}
	}
	standard := &standardOnly{Context: ctx}
	stop, ended := new(func() bool), new(atomic.Bool)
	*stop = context.AfterFunc(standard, func() {
		ended.Store(true)
		wake <- struct{}{}
		runtime.KeepAlive(stop)
	})
	if !standard.refused {
		handle := &watchHandle{stop: weak.Make(stop)}
		handle.cleanup = runtime.AddCleanup(handle, func(stop weak.Pointer[func() bool]) { stopWatch(stop) }, handle.stop)
		*w = contextWatch{done: ctx.Done(), ended: ended, handle: handle}
	}
	return true
}

// stopWatch reports whether it is certain that the watch will send nothing.
func stopWatch(stop weak.Pointer[func() bool]) bool {
	f := stop.Value()
	return f != nil && (*f)()
}

// standardOnly refuses to watch a context whose cancellation is not package context's
// own. AfterFunc would start a goroutine for it, which would outlive the call of Park.
type standardOnly struct {
	context.Context
	refused bool
}

// AfterFunc is what context.AfterFunc tries just before it starts that goroutine.
func (c *standardOnly) AfterFunc(func()) (stop func() bool) {
	c.refused = true
	return func() bool { return true }
}
