package testing

import (
	"context"
	"fmt"
	"strings"
	"unicode"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	simcontext "github.com/viewfront/viewfront/internal/rewrite/rt/std/context"
)

func newT(f filter, parent *T, name string) *T {
	t := &T{filter: f, parent: parent, name: name, names: map[string]int{}}
	t.ctx, t.cancel = simcontext.WithCancel(context.Background())
	return t
}

// Run runs f as a subtest, on a goroutine of its own.
func (t *T) Run(name string, f func(*T)) bool {
	name = strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return '_'
		}
		return r
	}, name)
	t.takeTurn()
	n := t.names[name]
	if t.names[name]++; n > 0 || name == "" {
		name = fmt.Sprintf("%s#%02d", name, n)
	}
	if sub := newT(t.filter, t, t.name+"/"+name); t.filter.selects(sub.name) {
		sub.start(f)
	}
	return true
}

// start runs f on a new goroutine, until it finishes or calls Parallel.
func (t *T) start(f func(*T)) {
	g := rt.Current()
	g.Start(func(g *rt.Goroutine) {
		g.SetName(t.name)
		t.call(f)
	})
	defer g.Begin("").End()
	t.paused.Wait(g, "the test "+t.name)
}

// Parallel makes a subtest wait for its parent's function to return, and then
// run beside its parallel siblings. Top-level tests are always searched apart.
func (t *T) Parallel() {
	if t.isParallel {
		panic("testing: t.Parallel called multiple times")
	}
	if t.isParallel = true; t.parent == nil {
		return
	}
	t.parent.takeTurn()
	t.parent.parallel = append(t.parent.parallel, t)
	g := rt.Current()
	defer g.Begin("Parallel").End()
	t.paused.Set(g)
	t.parent.returned.Wait(g, "the parent test to return")
}

// call runs f and then ends the test, also if f calls SkipNow.
func (t *T) call(f func(*T)) {
	returned := false
	defer func() {
		if value := recover(); value != nil {
			panic(value) // nothing may come between a panic and its report
		}
		if !returned && !t.skipped {
			panic("test executed panic(nil) or runtime.Goexit")
		}
		t.finish(rt.Current())
	}()
	f(t)
	returned = true
}

func (t *T) finish(g *rt.Goroutine) {
	step := g.Begin("")
	if t.takeTurn(); len(t.parallel) > 0 {
		t.returned.Set(g)
	}
	for _, sub := range t.parallel {
		sub.finished.Wait(g, "the test "+sub.name)
	}
	t.cancel()
	step.End()
	defer func() {
		if value := recover(); value != nil {
			panic(value)
		}
		defer g.Begin("").End()
		if t.isParallel && t.parent != nil {
			t.finished.Set(g)
		} else {
			t.paused.Set(g)
		}
	}()
	for t.takeTurn(); len(t.cleanups) > 0; t.takeTurn() {
		last := len(t.cleanups) - 1
		cleanup := t.cleanups[last]
		t.cleanups = t.cleanups[:last]
		cleanup()
	}
}
