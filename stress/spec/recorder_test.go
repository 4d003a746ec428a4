package spec_test

import (
	"fmt"
	"strings"
	"testing"
)

// recorder stands in for a test that is meant to fail, and keeps what it prints.
type recorder struct {
	testing.TB
	failed bool
	output strings.Builder
}

func record(t *testing.T, f func(testing.TB)) *recorder {
	r := &recorder{TB: t}
	f(r)
	return r
}

func (r *recorder) Log(args ...any)                 { fmt.Fprintln(&r.output, args...) }
func (r *recorder) Logf(format string, args ...any) { r.Log(fmt.Sprintf(format, args...)) }
func (r *recorder) Error(args ...any)               { r.failed = true; r.Log(args...) }
func (r *recorder) Errorf(format string, args ...any) {
	r.Error(fmt.Sprintf(format, args...))
}
func (r *recorder) Fail()        { r.failed = true }
func (r *recorder) Failed() bool { return r.failed }

// mustFail checks that the recorded test failed, and printed all the phrases.
func (r *recorder) mustFail(phrases ...string) {
	r.TB.Helper()
	if !r.failed && strings.Contains(r.output.String(), "not simulated") {
		r.TB.Skip("the check is not for the model asked for")
	}
	if !r.failed {
		r.TB.Fatalf("the check passed:\n%s", &r.output)
	}
	for _, phrase := range phrases {
		if !strings.Contains(r.output.String(), phrase) {
			r.TB.Errorf("the report lacks %q:\n%s", phrase, &r.output)
		}
	}
}
