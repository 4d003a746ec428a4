package sync

import (
	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// Once is a simulated sync.Once.
type Once struct {
	begun uint32 // a cell
	done  rt.Event
}

// Do calls f if no call has begun, and otherwise waits for that call to end.
func (o *Once) Do(f func()) {
	g := rt.Current()
	step := g.Begin("Once.Do")
	if !sim.CompareAndSwap(g.Thread, &o.begun, 0, 1, sim.Serial, sim.Serial) {
		o.done.Wait(g, "sync.Once.Do")
		step.End()
		return
	}
	step.End()
	defer func() {
		defer rt.Current().Begin("Once.Do ends").End()
		o.done.Set(g)
	}()
	f()
}

// OnceFunc returns a function that calls f only once. If f panics, so does every call.
func OnceFunc(f func()) func() {
	var once Once
	var returned bool
	var panicked any
	return func() {
		once.Do(func() {
			defer func() {
				if panicked = rt.Recovered(recover()); panicked != nil {
					panic(panicked)
				}
			}()
			f()
			returned = true
		})
		if !returned {
			panic(panicked)
		}
	}
}

// OnceValue is OnceFunc for a function with a result.
func OnceValue[T any](f func() T) func() T {
	var v T
	once := OnceFunc(func() { v = f() })
	return func() T {
		once()
		return v
	}
}

// OnceValues is OnceFunc for a function with two results.
func OnceValues[T, U any](f func() (T, U)) func() (T, U) {
	var t T
	var u U
	once := OnceFunc(func() { t, u = f() })
	return func() (T, U) {
		once()
		return t, u
	}
}
