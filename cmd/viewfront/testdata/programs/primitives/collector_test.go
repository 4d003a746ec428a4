package primitives

import (
	"runtime"
	"testing"
	"time"
	"weak"
)

type resource struct {
	next *resource
	open bool
}

var kept *resource

func TestGarbageIsFinalized(t *testing.T) {
	done := make(chan bool)
	runtime.SetFinalizer(&resource{open: true}, func(r *resource) { done <- r.open })
	runtime.GC()
	outcome(t, "true", <-done)
}

func TestWhatIsReachableIsKept(t *testing.T) {
	var pointers []weak.Pointer[resource]
	watched := func() *resource {
		r := new(resource)
		runtime.SetFinalizer(r, func(*resource) { t.Error("it was still in use") })
		pointers = append(pointers, weak.Make(r))
		return r
	}
	local, buffered, unbuffered, byKey := watched(), make(chan *resource, 1), make(chan *resource), map[int]*resource{1: watched()}
	kept = &resource{next: watched()}
	buffered <- watched()
	go func(r *resource) { unbuffered <- r }(watched())
	captured, deferred := watched(), watched()
	timer := time.AfterFunc(100*365*24*time.Hour, func() { runtime.KeepAlive(captured) })
	defer func() { runtime.KeepAlive(deferred) }()
	runtime.GC()
	for i, p := range pointers {
		if p.Value() == nil {
			t.Errorf("pointer %d was cleared", i)
		}
	}
	for _, r := range []*resource{local, <-buffered, <-unbuffered, byKey[1], kept.next, captured, deferred} {
		runtime.SetFinalizer(r, nil)
	}
	timer.Stop()
}

func TestWeakPointerIsCleared(t *testing.T) {
	c := make(chan *resource, 1)
	c <- new(resource)
	for p := weak.Make(<-c); p.Value() != nil; time.Sleep(time.Millisecond) {
		runtime.GC()
	}
}

func TestCleanupFollowsFinalizer(t *testing.T) {
	r, order := new(resource), make(chan string, 3)
	runtime.AddCleanup(r, func(s string) { order <- s }, "cleanup")
	runtime.AddCleanup(r, func(s string) { order <- s }, "stopped").Stop()
	runtime.SetFinalizer(r, func(*resource) { order <- "finalizer" })
	runtime.GC()
	first := <-order
	for len(order) == 0 {
		runtime.GC()
		time.Sleep(time.Millisecond)
	}
	outcome(t, "finalizer cleanup 0", first, <-order, len(order))
}

func TestFinalizer_race(t *testing.T) {
	runtime.SetFinalizer(new(resource), func(*resource) { global++ })
	runtime.GC()
	global++
}

func TestTwoCleanups_race(t *testing.T) {
	for range 2 {
		runtime.AddCleanup(new(resource), func(struct{}) { global++ }, struct{}{})
	}
	runtime.GC()
}

var older = new(resource)

func TestOlderObject_refused(t *testing.T) {
	weak.Make(older)
	runtime.GC()
}
