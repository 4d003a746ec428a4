package harness

import (
	"context"
	"reflect"
	"strings"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/text"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

func init() {
	here := reflect.TypeFor[T]().PkgPath()
	sim.HideFrames(here + ".(*")
	sim.HideFrames(here + ".simulateWhole")
	sim.HideFrames("testing.")
	sim.HideFrames(strings.TrimSuffix(here, "internal/harness") + "stress.(*T).")
	sim.HideFrames(strings.TrimSuffix(here, "internal/harness") + "stress.Run.")
	sim.HideFrames("github.com/stretchr/testify/")
}

// simulated is one execution on the simulator. Only one of its threads runs at
// a time, so it needs no locks.
type simulated struct {
	t        T
	check    *Check
	main     *sim.Thread
	spawned  []spawn // those that Wait has not joined
	room     [4]spawn
	outcomes []string
	reached  []string
}

type spawn struct{ parent, child *sim.Thread }

// Vet refuses the check, and reports false, if the user's body plainly does what a build
// without hooks would not see.
func Vet[F any](c *Check, body F) bool {
	if gate.Linked {
		return true
	}
	complaint := text.Synchronises(reflect.ValueOf(body).Pointer())
	if complaint != "" {
		c.Refuse(complaint)
	}
	return complaint == ""
}

// Body turns a stress body into one for [Check.Explore] or [Check.Probe].
func (c *Check) Body(body func(*T)) func(*sim.Thread) {
	return func(main *sim.Thread) {
		s := &simulated{check: c, main: main}
		s.t.backend, s.spawned = s, s.room[:0]
		body(&s.t)
		s.wait()
	}
}

// Aside begins something that only some runs of an execution do, such as formatting a line
// of its trace. Until Leave, nothing is simulated.
func Aside() sim.Entry { return sim.Outside() }

// thread returns the calling thread.
func (s *simulated) thread() *sim.Thread {
	t := sim.Current()
	if t == nil {
		panic("stress: a T was used outside its execution, or on a goroutine that T.Go did not start")
	}
	return t
}

func (s *simulated) Go(f func()) {
	parent := s.thread()
	child := parent.GoJoined(f)
	s.spawned = append(s.spawned, spawn{parent, child})
}

func (s *simulated) Wait() {
	if t := s.thread(); t != s.main {
		t.Refuse("only the body may call T.Wait, and not a thread that T.Go started")
	}
	s.wait()
}

func (s *simulated) wait() {
	s.joinChildren(s.main)
	s.spawned = s.spawned[:0]
}

// joinChildren joins the descendants of a thread that can start no more. It goes
// by descent because the order in s.spawned depends on the schedule.
func (s *simulated) joinChildren(parent *sim.Thread) {
	for i := 0; i < len(s.spawned); i++ {
		if sp := s.spawned[i]; sp.parent == parent {
			s.main.Join(sp.child)
			s.joinChildren(sp.child)
		}
	}
}

func (s *simulated) Choose(n int) int            { return s.thread().Choose(n) }
func (s *simulated) Fail(message string, _ bool) { s.thread().Fail(trace.Assertion, message) }
func (s *simulated) Logging() bool               { return s.thread().Tracing() }
func (s *simulated) Log(text string)             { s.thread().Note(text) }
func (s *simulated) Context() context.Context    { return context.Background() }

func (s *simulated) WithCancel(parent context.Context) (context.Context, context.CancelFunc) {
	return sim.WithCancel(s.thread(), parent)
}

func (s *simulated) Outcome(outcome string) {
	if message := s.check.config.judgeOutcome(outcome); message != "" {
		s.Fail(message, true)
	}
	s.countOnCompletion()
	s.outcomes = append(s.outcomes, outcome)
}

func (s *simulated) Reach(label string) {
	s.countOnCompletion()
	s.reached = append(s.reached, label)
}

// countOnCompletion defers the counting, because the search runs the start of
// many executions that it discards, or leaves to another worker.
func (s *simulated) countOnCompletion() {
	if s.outcomes != nil || s.reached != nil {
		return
	}
	s.thread().Run().OnComplete(func() *sim.Violation {
		tally := s.check.tally
		tally.Outcomes, tally.Reached = count(tally.Outcomes, s.outcomes), count(tally.Reached, s.reached)
		return nil
	})
}

func count(counts map[string]int64, keys []string) map[string]int64 {
	if counts == nil && len(keys) > 0 {
		counts = map[string]int64{}
	}
	for _, key := range keys {
		counts[strings.Clone(key)]++ // the execution's memory is used again
	}
	return counts
}
