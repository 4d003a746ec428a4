package harness_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/stress"
)

// recorder keeps what stress.Run says to a test, and does not fail it.
type recorder struct {
	testing.TB
	failed bool
	text   string
}

func (r *recorder) Logf(format string, args ...any) { r.text += fmt.Sprintf(format, args...) + "\n" }

func (r *recorder) Errorf(format string, args ...any) {
	r.failed = true
	r.Logf(format, args...)
}

func record(t *testing.T, body func(*stress.T), options ...stress.Option) *recorder {
	r := &recorder{TB: t}
	stress.Run(r, body, options...)
	return r
}

func (r *recorder) passes(parts ...string) { r.Helper(); r.want(false, parts) }
func (r *recorder) fails(parts ...string)  { r.Helper(); r.want(true, parts) }

func (r *recorder) want(failed bool, parts []string) {
	r.Helper()
	if r.failed != failed {
		r.TB.Errorf("failed = %v, want %v, with:\n%s", r.failed, failed, r.text)
	}
	for _, part := range parts {
		if !strings.Contains(r.text, part) {
			r.TB.Errorf("%q is missing from:\n%s", part, r.text)
		}
	}
}
