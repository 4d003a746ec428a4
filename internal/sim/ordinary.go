package sim

import (
	"reflect"
	"strconv"
	"strings"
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
		step.bits = bitsAt(p, size)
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
		step.Written, step.bits, tr.unwritten = tr.describeAt(l.address, l.size), bitsAt(l.address, l.size), trace.None
	}
}

// bitsAt returns the bytes of a small variable, and zero for a larger one.
func bitsAt(p unsafe.Pointer, size uintptr) (bits uint64) {
	if size <= unsafe.Sizeof(bits) && uintptr(p) >= leastAddress {
		copy(unsafe.Slice((*byte)(unsafe.Pointer(&bits)), size), unsafe.Slice((*byte)(p), size))
	}
	return bits
}

// leastAddress is below every pointer, and above most counts and flags.
const leastAddress = 1 << 20

// fillValues gives values to the accesses whose variable had no known type when they were
// made. If it still has none, as a global has not, then small numbers are shown as such.
func (tr *tracer) fillValues() {
	number := func(step *traced) int64 {
		spare := 64 - 8*min(8, tr.locations[step.Location].size)
		return int64(step.bits<<spare) >> spare
	}
	var blank []*traced
	nonZero, large := map[int]bool{}, map[int]bool{} // by location
	for i := range tr.steps {
		if step := &tr.steps[i]; (step.Op == "read" || step.Op == "write") && step.Read+step.Written == "" && !step.unmade {
			n := number(step)
			blank = append(blank, step)
			nonZero[step.Location] = nonZero[step.Location] || n != 0
			large[step.Location] = large[step.Location] || max(n, -n) >= leastAddress || n < 0 && tr.locations[step.Location].size < 4
		}
	}
	for _, step := range blank {
		l, text := &tr.locations[step.Location], &step.Read
		if step.Op == "write" {
			text = &step.Written
		}
		switch p, t := tr.book.Variable(l.address, l.size); {
		case t != nil && p == l.address && t.Kind() <= reflect.Float64:
			*text = tr.describe(reflect.NewAt(t, unsafe.Pointer(&step.bits)).Elem())
		case t == nil && nonZero[step.Location] && !large[step.Location] && l.expression != "" && !strings.HasSuffix(l.expression, "]"):
			*text = strconv.FormatInt(number(step), 10)
		}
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
