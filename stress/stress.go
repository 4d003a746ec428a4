// Package stress runs one concurrent test body in three ways.
//
//	go test              repeats it on real goroutines
//	go test -race        does the same under the race detector
//	go test -tags vmem   explores its executions on simulated weak memory
//
// A body builds its state afresh, starts threads with [T.Go], waits for them
// and checks the result.
//
// The command "viewfront check" is the third way, and the one to rely on. It sees
// all that a body does: ordinary variables, channels, sync and time. The tag alone
// sees only package vmem and the structures built on it.
package stress

import (
	"testing"

	"github.com/viewfront/viewfront/internal/harness"
)

// Run runs body many times, never twice at once, and fails t if any execution
// fails. It logs which of the three ways it took. An execution ends when body
// and all its threads have returned.
func Run(t testing.TB, body func(t *T), options ...Option) {
	t.Helper()
	var c harness.Config
	for _, option := range options {
		option(&c)
	}
	execution := func(t *harness.T) { body((*T)(t)) }
	if !simulated {
		harness.Native(t, c, execution)
		return
	}
	harness.Simulate(t, c, func(check *harness.Check) {
		if harness.Vet(check, body) {
			check.Explore("", check.Body(execution))
		}
	})
}

// Simulated reports whether Run uses simulated memory, that is, whether the
// test was built with the tag vmem. Use it to give hardware a larger scenario.
func Simulated() bool { return simulated }

// Deep reports whether the deeper setting is on: "viewfront check -deep", or
// VIEWFRONT_DEEP=1 in the environment. Use it to add scenarios that take minutes.
func Deep() bool { return harness.Deep() }
