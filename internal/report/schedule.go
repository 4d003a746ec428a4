package report

import (
	"fmt"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// explainSchedule tells where threads got in each other's way.
func (e execution) explainSchedule(a *account) {
	if read, change, write := e.interference(); write != trace.None {
		a.say(fmt.Sprintf("%s reads %s at %s. Before it acts on that with its %s at %s, %s gets in between with its %s at %s.",
			e.actor(read), e.valued(read, e.Steps[read].Read), e.cite(read), e.verb(write), e.cite(write), e.actor(change), e.verb(change), e.cite(change)), read, change, write)
		return
	}
	if e.explainGap(a) {
		return
	}
	passes := func(step int) bool {
		s, from := &e.Steps[step], e.source(step)
		return !e.isCall(step) && (s.Op == "select" || from != trace.None && e.Steps[from].Thread != s.Thread)
	}
	// What the test itself does with the results is seldom the fault.
	step := e.lastStep(func(step int) bool { return passes(step) && !strings.HasSuffix(e.Steps[step].Source.File, "_test.go") })
	if step == trace.None {
		step = e.lastStep(passes)
	}
	switch {
	case step == trace.None:
		e.explainMeeting(a)
	case e.Steps[step].Op == "select":
		a.say(fmt.Sprintf("In the last choice before the failure, at %s, %s's %s.", e.cite(step), e.actor(step), e.action(step)), step)
	case e.Steps[step].Op == "cas failed":
		from := e.source(step)
		a.say(fmt.Sprintf("%s's compare-and-swap at %s fails, because %s made %s at %s.",
			e.actor(step), e.cite(step), e.actor(from), e.valued(step, e.Steps[step].Read), e.cite(from)), from, step)
	default:
		from := e.source(step)
		a.say(fmt.Sprintf("Shortly before the failure, %s passes from %s at %s to %s at %s.",
			e.valued(step, e.Steps[step].Read), e.actor(from), e.cite(from), e.actor(step), e.cite(step)), from, step)
	}
}

func (e execution) explainGap(a *account) bool {
	unlock, intruder, lock := e.gap()
	if lock == trace.None {
		return false
	}
	next, first := "it again", "it"
	if e.Steps[lock].Location != e.Steps[unlock].Location {
		next, first = e.subject(lock), "the first"
	}
	a.say(fmt.Sprintf("%s lets go of %s at %s and takes %s at %s. In between, %s takes %s at %s.",
		e.actor(unlock), e.subject(unlock), e.cite(unlock), next, e.cite(lock), e.actor(intruder), first, e.cite(intruder)), unlock, intruder, lock)
	return true
}

// explainMeeting tells of the last time that a thread at fault used something after
// another thread. It cites no step, so that calls of libraries stay folded.
func (e execution) explainMeeting(a *account) {
	atFault := map[int]bool{}
	for _, step := range e.visible {
		atFault[e.Steps[step].Thread] = atFault[e.Steps[step].Thread] || e.isCulprit(step)
	}
	for _, call := range e.Calls {
		atFault[call.Thread] = atFault[call.Thread] || call.Culprit
	}
	users := map[int]int{} // by location: the latest step on it
	earlier, later := trace.None, trace.None
	for i := range e.Steps {
		s := &e.Steps[i]
		if s.Location == trace.None || e.row[i] == trace.None || joins(s) || s.Text == unfinished {
			continue
		}
		if last, ok := users[s.Location]; ok && atFault[s.Thread] && e.Steps[last].Thread != s.Thread {
			earlier, later = e.row[last], e.row[i]
		}
		if !onlyReads(s) {
			users[s.Location] = i
		}
	}
	if later != trace.None {
		a.say(fmt.Sprintf("Shortly before the failure, %s's \"%s\" at %s comes after %s's \"%s\" at %s.",
			e.actor(later), e.action(later), e.cite(later), e.actor(earlier), e.action(earlier), e.cite(earlier)))
	}
}

func (e execution) explainEarlyTimer(a *account) {
	step := e.lastStep(func(step int) bool {
		s := &e.Steps[step]
		return s.Op == "note" && strings.HasPrefix(s.Text, "a timer fires ") && e.row[step] != trace.None
	})
	if step != trace.None {
		a.say(fmt.Sprintf("At %s %s, as on a loaded machine.", e.number(step), shorten(Harmless(e.Steps[step].Text), maxNote)), step)
	}
}

// gap returns the first time that a function unlocks and, further down, takes a lock,
// while another thread takes the first one in between.
func (e execution) gap() (unlock, intruder, lock int) {
	unlocks, locks := map[int]int{}, map[int]int{} // the latest: by thread, and by location
	for i := range e.Steps {
		switch s := &e.Steps[i]; {
		case s.Location == trace.None || s.Library != "" || s.Text != "":
		case strings.HasSuffix(s.Op, "Unlock"):
			unlocks[s.Thread] = i
		case strings.HasSuffix(s.Op, "Lock"):
			unlock, ok := unlocks[s.Thread]
			at, intruder := e.Steps[unlock].Source, locks[e.Steps[unlock].Location]
			if ok && intruder > unlock && e.Steps[intruder].Thread != s.Thread && at.Function == s.Source.Function && at.Line < s.Source.Line {
				return unlock, intruder, i
			}
			locks[s.Location] = i
		}
	}
	return trace.None, trace.None, trace.None
}

// interference returns the first write that a thread makes without another look, after
// a second thread has changed what it read.
func (e execution) interference() (read, change, write int) {
	type look struct{ read, change int }
	looks := make([]map[int]look, len(e.Locations)) // by location and thread
	for i := range e.Steps {
		s := &e.Steps[i]
		if s.Location == trace.None || s.Library != "" {
			continue
		}
		if looks[s.Location] == nil {
			looks[s.Location] = map[int]look{}
		}
		switch byThread := looks[s.Location]; {
		case onlyReads(s):
			byThread[s.Thread] = look{i, trace.None}
		case s.Written != "" || s.Op == "write":
			if own, ok := byThread[s.Thread]; ok && own.change != trace.None && s.Op != "cas" {
				return own.read, own.change, i
			}
			delete(byThread, s.Thread)
			for thread, other := range byThread {
				byThread[thread] = look{other.read, i}
			}
		}
	}
	return trace.None, trace.None, trace.None
}
