package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Cause says in a few sentences how a failure came about, or nothing if its steps do
// not show that. Step numbers are those of the other formats.
func Cause(f *trace.Failure) string { return describe(f).cause().String() }

// An account is sentences, and the steps that they cite.
type account struct {
	sentences []string
	steps     []int
}

func (a account) String() string { return strings.Join(a.sentences, " ") }

func (a *account) say(sentence string, steps ...int) {
	a.sentences, a.steps = append(a.sentences, sentence), append(a.steps, steps...)
}

func (e execution) cause() (a account) {
	switch {
	case e.Kind == trace.Race:
		e.explainRace(&a)
	case e.Kind.Blocks():
		e.explainWaits(&a)
		held := slices.ContainsFunc(e.waits(), func(w wait) bool { return len(w.holders) > 0 })
		if !e.explainWeakMemory(&a) && !held {
			e.explainGap(&a)
		}
	case e.explainWeakMemory(&a), e.explainLink(&a, e.fixedLink()):
	default:
		e.explainSchedule(&a)
	}
	e.explainEarlyTimer(&a)
	return a
}

func (e execution) actor(step int) string { return e.threadName(e.Steps[step].Thread) }

func (e execution) verb(step int) string { return Harmless(e.Steps[step].Op) }

func (e execution) subject(step int) string {
	if l := e.Steps[step].Location; l != trace.None {
		return e.locationName(l)
	}
	return "memory"
}

// cite returns "#4 (file.go:12)".
func (e execution) cite(step int) string { return e.number(step) + e.parenthesis(e.where(step)) }

func (e execution) explainWaits(a *account) {
	const most = 3
	waits := e.waits()
	// Waiting for another thread to finish is only ever a consequence.
	primary := slices.DeleteFunc(slices.Clone(waits), func(w wait) bool {
		return e.Threads[w.thread].Joins != nil || w.step != trace.None && joins(&e.Steps[w.step])
	})
	if len(primary) == 0 {
		primary = waits
	}
	for _, w := range primary[:min(len(primary), most)] {
		a.say(e.sentence(w))
	}
}

func (e execution) explainRace(a *account) {
	var racing []int
	for i := range e.Steps {
		if e.Steps[i].Culprit {
			racing = append(racing, i)
		}
	}
	if len(racing) != 2 {
		return
	}
	first, second := racing[0], racing[1]
	does := func(step int) string {
		if onlyReads(&e.Steps[step]) {
			return "reads"
		}
		return "writes"
	}
	how := func(step int) string { return strings.TrimRight(" "+brief(e.Steps[step].Text), " ") }
	a.say(fmt.Sprintf("%s %s %s%s at %s and %s %s it%s at %s, and nothing orders the two.",
		e.actor(first), does(first), e.subject(first), how(first), e.cite(first), e.actor(second), does(second), how(second), e.cite(second)), first, second)
	link := e.fixedLink()
	if link == trace.None {
		link = e.linkBetween(first, second)
	}
	if !e.explainLink(a, link) && !e.explainWeakMemory(a) {
		if one, other := e.locksAt(first), e.locksAt(second); one != other {
			a.say(fmt.Sprintf("%s holds %s there, and %s holds %s.", e.actor(first), cmp.Or(one, "no lock"), e.actor(second), cmp.Or(other, "no lock")))
		}
	}
}

func (e execution) locksAt(step int) string {
	var locks []string
	for lock, steps := range e.holds(step) {
		for _, taken := range steps {
			if s := &e.Steps[taken]; s.Thread == e.Steps[step].Thread && strings.HasSuffix(s.Op, "RLock") {
				locks = append(locks, e.locationName(lock)+" for reading")
			} else if s.Thread == e.Steps[step].Thread {
				locks = append(locks, e.locationName(lock))
			}
		}
	}
	slices.Sort(locks)
	return strings.Join(locks, " and ")
}

func (e execution) lastStep(wanted func(step int) bool) int {
	for step := len(e.Steps) - 1; step >= 0; step-- {
		if wanted(step) {
			return step
		}
	}
	return trace.None
}

func (e execution) valued(step int, value string) string {
	if value == "" {
		return e.subject(step)
	}
	return e.subject(step) + " = " + brief(value)
}
