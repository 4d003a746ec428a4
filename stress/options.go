package stress

import (
	"time"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// An Option changes how [Run] runs a body, or what it expects.
type Option func(*harness.Config)

// A Kind is a way in which an execution fails.
type Kind string

// The kinds of failure.
const (
	Assertion Kind = "assertion" // Errorf, Fatalf, or an outcome that is ruled out
	Panic     Kind = "panic"     // a thread panicked
	Deadlock  Kind = "deadlock"  // a thread is blocked for ever
	Leak      Kind = "leak"      // a goroutine is still blocked, for ever, after the test
	Livelock  Kind = "livelock"  // a thread spins for ever
	Race      Kind = "race"      // two unordered accesses to a variable, one of them a write
	Spec      Kind = "spec"      // a specification is broken
)

// ExpectFault turns the test round: it passes if the search finds a failure of
// one of the kinds (of any kind, if none is given), and fails if an exhaustive
// search finds none. It may miss the fault without failing on hardware, under
// the command's -sample, and under a model that the test is not written for.
func ExpectFault(kinds ...Kind) Option {
	return func(c *harness.Config) {
		c.ExpectFault = true
		for _, kind := range kinds {
			c.Faults = append(c.Faults, trace.Kind(kind))
		}
	}
}

// Models names the memory models for which the test is written, from "rc11",
// "ra", "tso", "sc" and "ocaml". It is explored under each, and skipped if the
// command asks for another. Without this option a test is explored under
// "rc11", or under whichever model the command asks for.
func Models(names ...string) Option {
	return func(c *harness.Config) { c.Models = append(c.Models, names...) }
}

// Outcomes gives the exact set of values passed to [T.Outcome]. Any other value
// fails its execution, and an exhaustive search must see every one of these.
func Outcomes(outcomes ...string) Option {
	return func(c *harness.Config) { c.Outcomes = append(append([]string{}, c.Outcomes...), outcomes...) }
}

// CollectOutcomes calls f with the number of times that each outcome was
// recorded, after each exhaustive search that passed. It is not called on
// hardware or after sampling, where the set may lack members.
func CollectOutcomes(f func(model string, counts map[string]int64)) Option {
	return func(c *harness.Config) { c.Collect = f }
}

// MustReach fails an exhaustive search unless, for each label, some execution
// calls [T.Reach] with it. It shows that a scenario tests what it was meant to.
func MustReach(labels ...string) Option {
	return func(c *harness.Config) { c.MustReach = append(c.MustReach, labels...) }
}

// Sample explores n random executions, for a scenario that is too large to
// exhaust. The verdict is then "sampled", never "verified".
func Sample(n int) Option {
	if n < 1 {
		panic("stress: Sample needs at least one execution")
	}
	return func(c *harness.Config) { c.Samples = n }
}

// FromBytes explores the one execution that data selects, so that
// "go test -tags vmem -fuzz" steers the schedule and the values read.
func FromBytes(data []byte) Option {
	return func(c *harness.Config) { c.FromBytes, c.Bytes = true, data }
}

// Interleavings explores every order of steps, and not only every distinct
// execution. It finds the same executions far more slowly: it is the plain
// reference for the default search, and it visits every intermediate state.
func Interleavings() Option {
	return func(c *harness.Config) { c.Interleave = true }
}

// MaxSteps sets the number of steps after which the simulator gives up on one
// execution, and calls the search incomplete.
func MaxSteps(n int) Option {
	return func(c *harness.Config) { c.MaxSteps = n }
}

// Rounds sets how often the body runs on hardware. The default is 2000 rounds
// or 100 ms, whichever ends first, and 50 times that if [Deep].
func Rounds(n int) Option {
	return func(c *harness.Config) { c.Rounds = n }
}

// HangAfter sets how long one round may take on hardware before it is reported
// as a hang, with the stacks of its goroutines. The default is 20 seconds.
func HangAfter(d time.Duration) Option {
	return func(c *harness.Config) { c.HangAfter = d }
}
