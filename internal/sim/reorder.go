package sim

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/names"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A callPath is enough of a stack to reach from an access to the line that asked for it.
type callPath [10]uintptr

// reorders reports whether anything wants to know where orders come from.
func (r *Run) reorders() bool { return r.Reorder != nil || r.tracer != nil }

// reorderAccess applies Options.Reorder to t.op.
func (t *Thread) reorderAccess() {
	switch op := &t.op; {
	case !op.IsAccess() || op.Wait:
	case op.Kind == graph.Write:
		op.Order = t.reorder(trace.Store, op.Order)
	case op.If != graph.Always:
		op.Order, op.FailOrder = t.reorder(trace.Update, op.Order), t.reorder(trace.FailedCAS, op.FailOrder)
	case op.Apply == 0:
		op.Order = t.reorder(trace.Load, op.Order)
		op.FailOrder = op.Order
	default:
		op.Order = t.reorder(trace.Update, op.Order)
		op.FailOrder = op.Order
	}
}

// reorder returns the order to use in place of the one that t's caller wrote.
func (t *Thread) reorder(operation trace.Operation, written Order) Order {
	if written < Relaxed || written > SeqCst {
		return written
	}
	r := t.run
	var path callPath
	runtime.Callers(2, path[:])
	site, known := r.sites[path]
	if !known {
		if site = siteOf(path); r.sites == nil {
			r.sites = map[callPath]trace.Site{}
		}
		r.sites[path] = site
	}
	if site.File == "" {
		return written
	}
	site.Operation, site.Order = operation, trace.Order(written)
	if r.tracer != nil && !slices.Contains(r.tracer.sites, site) {
		r.tracer.sites = append(r.tracer.sites, site)
	}
	if r.Reorder == nil {
		return written
	}
	return Order(r.Reorder(site))
}

// siteOf returns the line that passed an order to vmem, or nothing if the order is
// one of vmem's own.
func siteOf(path callPath) trace.Site {
	sources := sourcesOf(slices.DeleteFunc(path[:], func(pc uintptr) bool { return pc == 0 }))
	user := slices.IndexFunc(sources, func(s trace.Source) bool { return !isHidden(s) })
	if user < 1 {
		return trace.Site{}
	}
	callee := user - 1
	if callee > 0 && sources[callee].Function == module+"vmem.Wait[...]" {
		callee--
	}
	name, inVmem := strings.CutPrefix(sources[callee].Function, module+"vmem.")
	takesOrder := []string{"Load", "Store", "Swap", "CompareAndSwap", "CompareAndExchange", "Add", "And", "Or", "Fence"}
	if !inVmem || !slices.Contains(takesOrder, name[strings.LastIndex(name, ".")+1:]) {
		return trace.Site{}
	}
	return trace.Site{File: sources[user].File, Line: sources[user].Line, Library: names.InLibrary(sources[user])}
}

// StillFails reports whether the execution of o.Token is possible with o.Reorder, and fails.
func StillFails(ctx context.Context, o Options, body func(*Thread)) bool {
	_, script, err := search.ParseToken(o.Token)
	if err != nil {
		return false
	}
	defer takeRuntime()()
	r := newRun(newExploration(o, body))
	defer r.close()
	_, err = r.replay(ctx, script)
	return errors.As(err, new(*failure))
}
