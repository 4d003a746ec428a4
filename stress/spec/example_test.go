package spec_test

import (
	"fmt"
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stack"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

var myQueue = spec.Queue[*queue.Ring[int]]{
	New:        func() *queue.Ring[int] { return queue.NewRing[int](2) },
	TryEnqueue: (*queue.Ring[int]).TryEnqueue,
	TryDequeue: (*queue.Ring[int]).TryDequeue,
	Capacity:   2,
}

func TestMyQueue(t *testing.T) {
	spec.Check(t, myQueue, spec.Recommended, spec.UpTo{Threads: 2, Calls: 3})
	spec.Soak(t, myQueue, spec.Recommended, spec.Load{Goroutines: 4, Calls: 10_000})
}

func FuzzMyQueue(f *testing.F) {
	spec.Fuzz(f, myQueue, spec.Recommended, spec.UpTo{Threads: 4, Calls: 12})
}

func TestMyCounter(t *testing.T) {
	counter := spec.Custom[*vmem.Int64, int64]{
		New: func() *vmem.Int64 { return new(vmem.Int64) },
		Operations: []spec.Operation[*vmem.Int64, int64]{
			spec.OpWith("Add", []int64{1, 2},
				func(x *vmem.Int64, n int64) int64 { return x.Add(n, vmem.Relaxed) },
				func(sum, n int64) (next, result int64) { return sum + n, sum + n }),
			spec.Op("Load",
				func(x *vmem.Int64) int64 { return x.Load(vmem.Relaxed) },
				func(sum int64) (next, result int64) { return sum, sum }),
		},
	}
	spec.Check(t, counter, spec.Linearizable, spec.Random{Threads: 3, Calls: 5, Count: 10})
}

type intStack interface {
	Push(int)
	Pop() (int, bool)
}

// passMessage returns the data seen after popping the message, or -1 if the
// stack looked empty.
func passMessage(t *stress.T, s intStack) int64 {
	var data vmem.Int64
	seen := int64(-1)
	t.Go(func() {
		data.Store(5, vmem.Relaxed)
		s.Push(1)
	})
	t.Go(func() {
		if _, ok := s.Pop(); ok {
			seen = data.Load(vmem.Relaxed)
		}
	})
	t.Wait()
	return seen
}

func TestMyStack(t *testing.T) {
	spec.Refines(t,
		func() intStack { return stack.NewTreiber[int]() },
		func() intStack { return new(spec.AbstractStack[int]) },
		passMessage)
}

func ExampleSpecification() {
	fmt.Println(spec.History | spec.PutToTake)
	// Output: History|PutToTake
}
