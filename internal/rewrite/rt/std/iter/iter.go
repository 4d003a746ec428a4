// Package iter stands in for iter.Pull, whose coroutine must be a simulated goroutine.
package iter

import (
	"iter"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// Pull is iter.Pull.
func Pull[V any](seq iter.Seq[V]) (next func() (V, bool), stop func()) {
	var (
		value              V
		ok, begun, stopped bool
		panicked           any
		resumed, yielded   *rt.Event
	)
	produce := func(g *rt.Goroutine) {
		g.SetDaemon()
		defer func() {
			panicked, ok, stopped = rt.Recovered(recover()), false, true
			yielded.Set(g)
		}()
		seq(func(v V) bool {
			if !stopped {
				wake := new(rt.Event)
				value, ok, resumed = v, true, wake
				yielded.Set(g)
				wake.Wait(g, "the next call of an iterator")
			}
			return !stopped
		})
	}
	switchTo := func() {
		g, wake := rt.Current(), new(rt.Event)
		if yielded = wake; begun {
			resumed.Set(g)
		} else {
			begun = true
			g.Start(produce)
		}
		if wake.Wait(g, "an iterator"); panicked != nil {
			panic(panicked)
		}
	}
	next = func() (v V, _ bool) {
		if !stopped {
			if switchTo(); ok {
				return value, true
			}
		}
		return v, false
	}
	stop = func() {
		running := begun && !stopped
		if stopped = true; running {
			switchTo()
		}
	}
	return next, stop
}

// Pull2 is iter.Pull2.
func Pull2[K, V any](seq iter.Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	type pair struct {
		k K
		v V
	}
	nextPair, stop := Pull(func(yield func(pair) bool) { seq(func(k K, v V) bool { return yield(pair{k, v}) }) })
	return func() (K, V, bool) {
		p, ok := nextPair()
		return p.k, p.v, ok
	}, stop
}
