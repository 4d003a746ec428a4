package view_test

import (
	"testing"

	"github.com/viewfront/viewfront/stress/view"
	"github.com/viewfront/viewfront/vmem"
)

var t *testing.T // stands for the test's own

func ExampleRun() {
	view.Run(t, func(o *view.Outline) {
		x := o.Var("x", 0)
		writer, reader := o.Thread("writer"), o.Thread("reader")
		writer.Do(func() { x.Store(1, vmem.Relaxed) })
		reader.Do(func() {
			if x.Load(vmem.Relaxed) == 1 {
				reader.Assert(func() bool { return !x.Possible(reader, 0) })
			}
		})
	})
}

func ExampleWatch() {
	view.Run(t, func(o *view.Outline) {
		var counter struct{ n vmem.Uint32 }
		n := view.Watch(o, "n", &counter.n)
		for _, name := range []string{"a", "b"} {
			o.Thread(name).Do(func() { counter.n.Add(1, vmem.Relaxed) })
		}
		o.Finally(func() bool { return n.Covered(2) })
	})
}
