//go:build vmem

package view

import (
	"regexp"
	"testing"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

func TestRefutationSaysWhereAndWhy(t *testing.T) {
	wrong := func(o *Outline) {
		x, writer, reader := o.Var("x", 0), o.Thread("writer"), o.Thread("reader")
		writer.Do(func() { x.Store(5, vmem.Relaxed) })
		reader.Do(func() {
			reader.Assert(func() bool { return x.Possible(reader, 0) && x.Definite(reader, 0) })
		})
	}
	want := regexp.MustCompile(`^the assertion of reader does not hold at .*message_test.go:20
x.Possible\(reader, 0\) is true
x.Definite\(reader, 0\) is false
writes in modification order, with each thread's view:
  x: 0 \(reader\) -> 5 \(writer\)$`)

	config := harness.Config{Interleave: true, ExpectFault: true, Faults: []trace.Kind{trace.Assertion}, Models: []string{"rc11"}}
	harness.Simulate(t, config, func(check *harness.Check) {
		f := check.Explore("", check.Body(func(t *harness.T) { execute((*stress.T)(t), wrong) })).Failure
		if f == nil {
			return // another shard has the search, or the harness reports the miss
		}
		if !want.MatchString(f.Message) {
			t.Errorf("the message is\n%s", f.Message)
		}
		if last := f.Steps[len(f.Steps)-1]; !last.Culprit || last.Source.Line != 20 || f.Threads[last.Thread].Name != "reader" {
			t.Errorf("the trace ends with %+v", last)
		}
	})
}
