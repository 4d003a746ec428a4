// Package testing stands in for testing.T and testing.M.
package testing

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	simos "github.com/viewfront/viewfront/internal/rewrite/rt/std/os"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// T is a simulated testing.T. Its first error ends the search. A zero T, which
// tests of helpers use as a mock, only records that it failed.
type T struct {
	testing.TB // for its unexported method alone

	name    string // empty in a mock
	parent  *T
	filter  filter
	failed  bool
	skipped bool
	lastLog string
	ctx     context.Context
	cancel  context.CancelFunc

	turn     rt.Turn
	cleanups []func()
	names    map[string]int // of subtests
	parallel []*T

	isParallel bool
	paused     rt.Event // its function has returned or called Parallel
	returned   rt.Event // its function has returned, so parallel subtests may start
	finished   rt.Event
}

// Name returns the test's name.
func (t *T) Name() string { return t.name }

// Helper leaves the calling function out of the source lines of messages.
func (t *T) Helper() {
	if !rt.Current().Tracing() {
		return
	}
	if name := rt.CallerFrame(nil).Function; !helpers[name] {
		helpers[name] = true
		sim.HideFrames(name)
	}
}

// helpers holds the functions that have called Helper.
var helpers = map[string]bool{}

func located(text string) string {
	frame := rt.CallerFrame(helpers)
	return fmt.Sprintf("%s:%d: %s", filepath.Base(frame.File), frame.Line, strings.TrimSuffix(text, "\n"))
}

func (t *T) log(text string) {
	t.lastLog = text
	rt.Log(text)
}

func (t *T) fail(text string) {
	if t.failed = true; t.name == "" {
		return
	}
	if text = located(rt.WithoutOwnFrames(text)); t.parent != nil {
		text = t.name + ": " + text
	}
	rt.Current().Fail(trace.Assertion, text)
}

// Log adds a note to the trace of a failure.
func (t *T) Log(args ...any) { t.log(fmt.Sprintln(args...)) }

// Logf is Log with a format.
func (t *T) Logf(format string, args ...any) { t.log(fmt.Sprintf(format, args...)) }

// Attr adds a note to the trace of a failure.
func (t *T) Attr(key, value string) { t.Log(key, value) }

// Output returns a writer that logs.
func (t *T) Output() io.Writer { return output{t} }

type output struct{ t *T }

func (o output) Write(p []byte) (int, error) {
	o.t.log(string(p))
	return len(p), nil
}

// Fail fails the test.
func (t *T) Fail() { t.fail("Fail was called") }

// FailNow fails the test and ends the goroutine.
func (t *T) FailNow() { t.Fatal("FailNow was called") }

// Failed reports whether a mock has failed. Any other test has ended by then.
func (t *T) Failed() bool { return t.failed }

// Error fails the test.
func (t *T) Error(args ...any) { t.fail(fmt.Sprintln(args...)) }

// Errorf fails the test.
func (t *T) Errorf(format string, args ...any) { t.fail(fmt.Sprintf(format, args...)) }

// Fatal fails the test and ends the goroutine.
func (t *T) Fatal(args ...any) { t.Fatalf("%s", fmt.Sprintln(args...)) }

// Fatalf fails the test and ends the goroutine.
func (t *T) Fatalf(format string, args ...any) {
	t.Errorf(format, args...)
	runtime.Goexit()
}

// Skip skips the rest of the test.
func (t *T) Skip(args ...any) { t.Skipf("%s", fmt.Sprintln(args...)) }

// Skipf skips the rest of the test.
func (t *T) Skipf(format string, args ...any) {
	t.Logf(format, args...)
	t.SkipNow()
}

// SkipNow skips the rest of the test.
func (t *T) SkipNow() {
	t.skipped = true
	runtime.Goexit()
}

// Skipped reports whether the test was skipped.
func (t *T) Skipped() bool { return t.skipped }

// Cleanup registers f to run after the test and its subtests.
func (t *T) Cleanup(f func()) {
	t.takeTurn()
	t.cleanups = append(t.cleanups, f)
}

func (t *T) takeTurn() {
	g := rt.Current()
	defer g.Begin("").End()
	g.Progress()
	t.turn.Take(g)
}

// Context returns a context that is cancelled just before the cleanups run.
func (t *T) Context() context.Context { return t.ctx }

// Deadline reports that there is none in virtual time.
func (t *T) Deadline() (deadline time.Time, ok bool) { return time.Time{}, false }

// Setenv sets a variable until the test ends.
func (t *T) Setenv(key, value string) {
	old, wasSet := os.LookupEnv(key)
	if err := simos.Setenv(key, value); err != nil {
		t.Fatalf("cannot set environment variable: %v", err)
	}
	t.Cleanup(func() {
		if _ = os.Unsetenv(key); wasSet { // the key is known to be valid
			_ = os.Setenv(key, old)
		}
	})
}

func refuseFiles(method string) string {
	rt.Refuse("testing.T." + method + " changes files, which outlive an execution and hide communication")
	return ""
}

// TempDir refuses the test.
func (t *T) TempDir() string { return refuseFiles("TempDir") }

// ArtifactDir refuses the test.
func (t *T) ArtifactDir() string { return refuseFiles("ArtifactDir") }

// Chdir refuses the test.
func (t *T) Chdir(string) { refuseFiles("Chdir") }
