package sim

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Leaks says which goroutines fail a test if they are blocked for ever when it is over.
type Leaks uint8

// The policies.
const (
	// LikelyLeaks are those that wait for a lock, a send or a WaitGroup, and those that
	// end in other executions. The rest are idle workers, and get a warning.
	LikelyLeaks Leaks = iota
	AllLeaks
	NoLeaks
)

// Wait is the kind of operation that a thread is in.
type Wait struct {
	State   string // as a traceback words it
	Leaks   bool   // nobody idles this way
	Durable bool   // in the sense of package testing/synctest
}

// A fate is what has become of a goroutine in the executions so far.
type fate uint8

const (
	ends fate = 1 << iota
	stays
	endsLate // it only seemed to stay, since time stopped too soon
)

// identities bounds the numbers that tell goroutines apart across executions.
const identities = 1 << 16

func (t *Thread) identity() uint64 {
	entry := **(**uintptr)(unsafe.Pointer(&t.task))
	return 1 + mix(t.lineage+uint64(entry-t.origin))%(identities-1)
}

// left reports whether t is still there, and the test's to end.
func (t *Thread) left() bool { return !t.Ended() && !t.hidden && !t.resident }

func (t *Thread) leaks() bool { return t.left() && t.wait.Leaks && !t.alarm.set() }

func (t *Thread) shouldHaveEnded() bool {
	return t.left() && t.isGoroutine && t.run.mustEnd == t.identity()
}

// stuck judges an execution in which some threads can never move. nil means that it is complete.
func (r *Run) stuck() error {
	if r.idling.excused && !r.idling.longAfter {
		if r.clock.dawdled {
			r.lessons.patience = min(r.lessons.patience+1, patiences-1)
		}
		return search.ErrDiscard
	}
	for _, t := range r.live {
		if t.left() && (t.number == 0 || !t.isGoroutine && !r.OrdinaryGo) {
			return r.deadlock()
		}
	}
	if r.idling.excused {
		return nil
	}
	return r.judgeLeftovers()
}

func (r *Run) deadlock() *failure {
	v := Violation{Kind: trace.Deadlock, Message: "every thread is blocked"}
	var threads strings.Builder
	periodic := false
	for _, t := range r.live {
		if !t.left() {
			continue
		}
		if periodic = periodic || t.alarm.set(); t.spinning || t.number == 0 && t.alarm.set() {
			v.Kind, v.Message = trace.Livelock, "a spin loop can never end"
		}
		fmt.Fprintf(&threads, "\n%s %s%s", t.label(), t.waiting(), t.whereabouts())
	}
	if v.Kind == trace.Deadlock && (periodic || r.idling.stalled) {
		v.Message += ", apart from periodic ones that release nobody"
	}
	v.Message += threads.String()
	return &failure{Violation: v}
}

// judgeLeftovers looks at the goroutines that have outlived the test.
func (r *Run) judgeLeftovers() error {
	if slices.ContainsFunc(r.live, func(t *Thread) bool { return t.paused }) {
		return nil // a busy thread may yet release the others
	}
	var leaked strings.Builder
	for _, t := range r.live {
		// A goroutine that is on its way somewhere is not blocked for ever.
		if !t.left() || t.alarm.set() && !t.loop.repeating {
			continue
		}
		why := ""
		switch {
		case r.Leaks == NoLeaks:
		case r.Leaks == AllLeaks, t.leaks():
			why = "."
		case t.shouldHaveEnded():
			why = ". In other executions it ends."
		}
		if why == "" {
			r.warn(t)
			continue
		}
		t.leaked = true
		fmt.Fprintf(&leaked, "\n%s %s%s%s%s", t.label(), t.waiting(), t.whereabouts(), t.birthplace(), why)
	}
	if leaked.Len() > 0 {
		return &failure{Violation: Violation{Kind: trace.Leak, Message: "a goroutine is blocked for ever after the test has ended" + leaked.String()}}
	}
	return nil
}

func (t *Thread) birthplace() string {
	if t.origin == 0 {
		return ""
	}
	return "; it was started" + at(sourcesOf([]uintptr{t.origin})[0])
}

func (r *Run) warn(t *Thread) {
	t.idles = true
	key := warningKey{t.origin, t.id, t.why}
	if r.warned[key] {
		return
	}
	if r.warned == nil {
		r.warned = map[warningKey]bool{}
	}
	warning := fmt.Sprintf("after the test has ended, a goroutine still %s%s", t.waiting(), t.whereabouts())
	if text := (warningKey{why: warning}); !r.warned[text] {
		r.warnings, r.warned[text] = append(r.warnings, warning), true
	}
	r.warned[key] = true
}

// noteFates compares what has become of the goroutines with what did in other executions.
func (r *Run) noteFates() error {
	switch l := r.lessons; {
	case r.Leaks != LikelyLeaks || !r.goStatements || r.Search == Replay || r.tracer != nil:
		return nil
	case r.idling.lingered && !slices.ContainsFunc(r.live, (*Thread).shouldHaveEnded):
		l.fates[l.mustEnd], l.mustEnd = endsLate, 0
		return &relearn{"a goroutine ends long after the test"}
	case l.mustEnd != 0:
		return nil
	}
	late := r.clock.late
	for _, j := range r.clock.jumps {
		late += j.overtook
	}
	for _, t := range r.live {
		var now fate
		switch {
		case !t.isGoroutine || t.resident:
			continue
		case t.idles && r.Claim != nil:
			return &relearn{"a goroutine outlives the test"}
		case t.idles:
			now = stays
		case t.Ended() && late <= int64(r.Slack):
			now = ends
		}
		id := t.identity()
		if before := r.lessons.fates[id]; before|now != before {
			if r.lessons.fates[id] = before | now; before|now == ends|stays {
				r.lessons.mustEnd = id
				return &relearn{"a goroutine ends in some executions only"}
			}
		}
	}
	return nil
}
