package contender

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stack"
)

func cycleEntry(name string, ours bool, goroutines int, build func() workload.Cycle) Entry {
	return Entry{Name: name, Ours: ours, Measure: func(length time.Duration) (results.Sample, error) {
		return workload.Cycles(build(), goroutines, length)
	}}
}

func stacks(l results.Load) []Entry {
	work := workOf(l)
	return []Entry{
		cycleEntry(Treiber, true, l.Goroutines, func() workload.Cycle { return treiber(work) }),
		{Name: Elimination, Ours: true, Measure: func(length time.Duration) (results.Sample, error) {
			s := stack.NewElimination[workload.Word]()
			var items atomic.Uint64
			sample, err := workload.Cycles(elimination(s, &items, work), l.Goroutines, length)
			if err == nil {
				sample[results.Eliminated] = float64(s.Eliminated()) / float64(items.Load())
			}
			return sample, err
		}},
		cycleEntry(MutexSlice, false, l.Goroutines, func() workload.Cycle { return mutexStack(0, work) }),
	}
}

// dequeFloor is how many items lie under those that a deque's owner moves.
const dequeFloor = 16

func deques() []Entry {
	return []Entry{
		cycleEntry(Deque, true, 1, func() workload.Cycle { return dequeOwner(queue.NewDeque[workload.Word](), 0) }),
		cycleEntry(DequeUnfenced, true, 1, func() workload.Cycle { return dequeOwner(queue.NewUnfencedDeque[workload.Word](), 0) }),
		cycleEntry(ChaseLev, true, 1, chaseLevOwner),
		cycleEntry(MutexSlice, false, 1, func() workload.Cycle { return mutexStack(dequeFloor, 0) }),
	}
}

//go:noinline
func treiber(work int) workload.Cycle {
	s := stack.NewTreiber[workload.Word]()
	return func(first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			s.Push(workload.Word{first + i})
			if v, ok := s.Pop(); ok {
				t = workload.Add(t, v)
			}
			workload.Work(work)
		}
		return t
	}
}

//go:noinline
func elimination(s *stack.Elimination[workload.Word], items *atomic.Uint64, work int) workload.Cycle {
	return func(first uint64, n int) (t workload.Tally) {
		items.Add(uint64(n))
		for i := range uint64(n) {
			s.Push(workload.Word{first + i})
			if v, ok := s.Pop(); ok {
				t = workload.Add(t, v)
			}
			workload.Work(work)
		}
		return t
	}
}

//go:noinline
func dequeOwner(s *queue.Deque[workload.Word], work int) workload.Cycle {
	for range dequeFloor {
		s.Push(workload.Word{})
	}
	return func(first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			s.Push(workload.Word{first + i})
			if v, ok := s.Pop(); ok {
				t = workload.Add(t, v)
			}
			workload.Work(work)
		}
		return t
	}
}

// chaseLevOwner pushes one box again and again, which spares it an allocation for each item.
//
//go:noinline
func chaseLevOwner() workload.Cycle {
	s, box := queue.NewChaseLev[workload.Word](), new(workload.Word)
	for range dequeFloor {
		s.Push(nil)
	}
	return func(first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			box[0] = first + i
			s.Push(box)
			if v, ok := s.Pop(); ok {
				t = workload.Add(t, *v)
			}
		}
		return t
	}
}

//go:noinline
func mutexStack(floor, work int) workload.Cycle {
	s := &lockedStack{items: make([]workload.Word, floor, 128)}
	return func(first uint64, n int) (t workload.Tally) {
		for i := range uint64(n) {
			s.Push(workload.Word{first + i})
			if v, ok := s.Pop(); ok {
				t = workload.Add(t, v)
			}
			workload.Work(work)
		}
		return t
	}
}

// lockedStack is a slice behind a mutex.
type lockedStack struct {
	mu    sync.Mutex
	items []workload.Word
}

func (s *lockedStack) Push(v workload.Word) {
	s.mu.Lock()
	s.items = append(s.items, v)
	s.mu.Unlock()
}

func (s *lockedStack) Pop() (v workload.Word, ok bool) {
	s.mu.Lock()
	if ok = len(s.items) > 0; ok {
		v, s.items = s.items[len(s.items)-1], s.items[:len(s.items)-1]
	}
	s.mu.Unlock()
	return v, ok
}
