package harness

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/viewfront/viewfront/internal/sim"
)

// running is the execution of a stress body that is under way, if any.
var running atomic.Pointer[simulated]

// ReachedRaw is called, from code that package survey inserts, before a go
// statement or a use of a channel, sync or sync/atomic. It refuses a simulated
// test, unless always is false and no other thread can be running. It returns
// 0, so that it can stand in a condition.
func ReachedRaw(what, where string, always bool) int {
	if t := sim.Current(); t != nil && !t.Aborting() && (always || concurrent(t)) {
		t.RefuseVerbatim(rawMessage(what, where))
	}
	return 0
}

// Recovered is called on what the user's code recovers. The panic that unwinds an
// abandoned execution is none of its business, and goes on.
func Recovered(value any) any {
	if sim.IsAbort(value) {
		panic(value)
	}
	return value
}

// ReachedInterface is like [ReachedRaw], for a call through an interface.
func ReachedInterface(receiver any, where string) {
	if sim.Current() == nil {
		return
	}
	if ctx, ok := receiver.(context.Context); ok && ctx.Value(sim.CancelKey{}) == nil && ctx.Done() != nil {
		ReachedRaw("a cancellable context that is not from stress.T.WithCancel", where, false)
	} else if raw := rawType(reflect.TypeOf(receiver)); raw != nil {
		ReachedRaw(raw.String(), where, false)
	}
}

// rawType returns the type from sync or sync/atomic that t is, points to or embeds, or nil.
func rawType(t reflect.Type) reflect.Type {
	if t = pointee(t); t == nil || t.Kind() != reflect.Struct {
		return nil
	}
	if known, ok := rawTypes.Load(t); ok {
		raw, _ := known.(reflect.Type)
		return raw
	}
	candidates := []reflect.Type{t}
	for _, field := range reflect.VisibleFields(t) {
		if field.Anonymous && field.Type.Kind() != reflect.Interface {
			candidates = append(candidates, pointee(field.Type))
		}
	}
	var raw reflect.Type
	if i := slices.IndexFunc(candidates, func(t reflect.Type) bool { return t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic" }); i >= 0 {
		raw = candidates[i]
	}
	rawTypes.Store(t, raw)
	return raw
}

var rawTypes sync.Map // rawType's answers

func pointee(t reflect.Type) reflect.Type {
	if t != nil && t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func concurrent(t *sim.Thread) bool {
	if s := running.Load(); s != nil {
		return t != s.main || len(s.spawned) > 0
	}
	return t.Point().Thread != 0
}

// Vet refuses the check, and reports false, if body's text plainly has raw
// synchronisation and the build has no guards that would say so more exactly.
func (c *Check) Vet(body any) bool {
	if c.settings.Guarded {
		return true
	}
	complaint := scanBody(body)
	if complaint != "" {
		c.Refuse(complaint)
	}
	return complaint == ""
}
