package sim

import (
	"reflect"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// A trace shows an ordinary access only if it races, or if threads contend for its
// variable in the user's own code.

// memory takes down an ordinary access, if there is a trace, and returns its step.
func (tr *tracer) memory(t *Thread, op string, p unsafe.Pointer, size uintptr) int {
	if tr == nil {
		return trace.None
	}
	step, n := tr.add(t, callers(), trace.Step{Op: op}), len(tr.steps)-1
	if whole, t := tr.book.Variable(p, size); t != nil {
		p, size = whole, t.Size()
	}
	l, ok := tr.byAddress[place{p, size}]
	if !ok {
		l = tr.locate(p, size, graph.NoLoc, tr.describeAt(p, size))
		tr.byAddress[place{p, size}] = l
	}
	location := &tr.locations[l]
	step.Location, step.minor, step.ordinary = l, true, true
	if !ok && op == "write" && len(t.run.live) == 1 {
		step.ordinary = false // it only gives the variable its first value
	}
	location.eldest = min(location.eldest, t.number)
	location.youngest = max(location.youngest, t.number)
	if op == "read" {
		if step.Read = tr.describeAt(p, size); len(location.Writes) > 0 {
			step.ReadsFrom = location.Writes[len(location.Writes)-1]
		}
		return n
	}
	location.Writes, tr.unwritten = append(location.Writes, n), n
	location.beside = append(location.beside, len(t.run.live))
	if location.expression == "" {
		location.expression = tr.book.Assigned(step.Source, size)
	}
	return n
}

func (tr *tracer) describeAt(p unsafe.Pointer, size uintptr) string {
	if _, t := tr.book.Variable(p, size); t != nil {
		return tr.describe(reflect.NewAt(t, p).Elem())
	}
	return ""
}

// noteWritten fills in the value of the latest write, which was reported before it was made.
func (tr *tracer) noteWritten() {
	if tr.unwritten != trace.None {
		step := &tr.steps[tr.unwritten]
		l := &tr.locations[step.Location]
		step.Written, tr.unwritten = tr.describeAt(l.address, l.size), trace.None
	}
}

// contended reports whether l was written while another thread that uses it was there.
func (tr *tracer) contended(l *tracedLocation) bool {
	for i, threads := range l.beside {
		writer := tr.steps[l.Writes[i]].Thread
		if l.eldest != writer || l.youngest != writer && l.youngest < threads {
			return true
		}
	}
	return false
}

// showContended makes the accesses to contended variables part of the trace.
func (tr *tracer) showContended() {
	contended := make([]bool, len(tr.locations))
	for i := range tr.locations {
		l := &tr.locations[i]
		_, t := tr.book.Variable(l.address, l.size)
		contended[i] = tr.contended(l) && (l.expression != "" || t != nil) && !tr.book.InsideMap(l.address)
	}
	for i := range tr.steps {
		if step := &tr.steps[i]; step.ordinary && step.Library == "" && step.Source.File != "" && contended[step.Location] {
			step.minor = false
		}
	}
}
