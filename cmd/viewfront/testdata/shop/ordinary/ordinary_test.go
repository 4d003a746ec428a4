// Package ordinary shares ordinary Go memory between threads: in the tests named
// Racy without ordering it, and in those named Fine with.
package ordinary

import (
	"testing"

	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

type node[T any] struct {
	item T
	next *node[T]
}

func publish(t *testing.T, order vmem.Order) {
	stress.Run(t, func(t *stress.T) {
		var top vmem.Pointer[node[string]]
		t.Go(func() { top.Store(&node[string]{item: "hello"}, order) })
		if n := top.Load(vmem.Acquire); n != nil {
			t.Outcome(n.item)
		}
	})
}

func TestRacyPublication(t *testing.T) { publish(t, vmem.Relaxed) }
func TestFinePublication(t *testing.T) { publish(t, vmem.Release) }

func both(t *testing.T, makeTask func() func(int)) {
	stress.Run(t, func(t *stress.T) {
		task := makeTask()
		t.Go(func() { task(0) })
		t.Go(func() { task(1) })
	})
}

func TestRacyVariable(t *testing.T) {
	both(t, func() func(int) {
		n := 0
		return func(int) { n++ }
	})
}

func TestRacyResult(t *testing.T) {
	both(t, func() func(int) {
		q, last := queue.NewRing[int](1), new(struct{ v, ok bool })
		return func(int) { _, last.ok = q.TryDequeue() }
	})
}

func TestRacyMap(t *testing.T) {
	both(t, func() func(int) {
		m := map[int]int{}
		return func(i int) { m[i] = i }
	})
}

func TestFineUnderALock(t *testing.T) {
	both(t, func() func(int) {
		var l lock.Ticket
		var log []int
		counts := map[int]int{}
		return func(i int) {
			l.Lock()
			defer l.Unlock()
			log = append(log, i)
			counts[len(log)]++
		}
	})
}

type embedding struct {
	*node[int]
	bytes [2]byte
}

func TestFineNeighbours(t *testing.T) {
	both(t, func() func(int) {
		e, slice := embedding{node: new(node[int])}, make([]bool, 2)
		return func(i int) {
			for j := range e.bytes {
				if j == i {
					(e.bytes[j]), slice[j] = byte(e.item+len(e.bytes[:])), true
				}
			}
		}
	})
}

// The variable is touched only after the call beside it has synchronised.
func TestFineAfterTheCall(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := queue.NewRing[int](1)
		var x, y int
		receive := func() int {
			v, _ := q.Dequeue(t.Context())
			return v
		}
		t.Go(func() {
			x, y = 1, 1
			q.TryEnqueue(2)
		})
		y = x + receive()
		t.Outcomef("%d", y)
	}, stress.Outcomes("3"))
}
