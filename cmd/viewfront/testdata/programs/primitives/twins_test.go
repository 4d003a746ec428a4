package primitives

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

// Without symmetry, each of the first three has at least 12! executions.

func TestTwinsOfAGoStatement(t *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	n := 0
	for range 12 {
		wg.Add(1)
		go func(step int) {
			defer wg.Done()
			mu.Lock()
			n += step
			mu.Unlock()
		}(2)
	}
	wg.Wait()
	outcome(t, "24", n)
}

func TestTwinsPastABarrier(t *testing.T) {
	var barrier, wg sync.WaitGroup
	var n atomic.Int32
	barrier.Add(12)
	for range 12 {
		wg.Go(func() { barrier.Done(); barrier.Wait(); n.Add(1) })
	}
	wg.Wait()
	outcome(t, "12", n.Load())
}

func TestOrderAtABarrierIsNotSearched(t *testing.T) {
	var barrier, wg sync.WaitGroup
	var ready [12]bool
	barrier.Add(len(ready))
	for i := range ready {
		wg.Go(func() {
			ready[i] = true
			barrier.Done()
			barrier.Wait()
			if !ready[len(ready)-1-i] {
				t.Error("through too early")
			}
		})
	}
	wg.Wait()
}

func TestBarrierUsedAgainTooEarly_race(t *testing.T) {
	var barrier sync.WaitGroup
	barrier.Add(2)
	together(func() { barrier.Done(); barrier.Wait() }, func() { barrier.Done(); barrier.Wait(); barrier.Add(1); barrier.Done() })
}

// Each of these faults needs the second goroutine to get there first.

func TestTwinsWithTheirOwnResults_assertion(t *testing.T) {
	var wg sync.WaitGroup
	var n atomic.Int32
	var results [2]*int32
	for i := range results {
		result := new(int32)
		results[i] = result
		wg.Go(func() { *result = n.Add(1) })
	}
	if wg.Wait(); *results[0] != 1 {
		t.Error("the second came first")
	}
}

func TestTwinsWithTheirOwnIndex_assertion(t *testing.T) {
	var wg sync.WaitGroup
	var n atomic.Int32
	for i := range 2 {
		wg.Go(func() {
			if n.Add(1) == 1 && i == 1 {
				t.Error("the second came first")
			}
		})
	}
	wg.Wait()
}

func TestWriteBetweenTwins_race(t *testing.T) {
	var wg sync.WaitGroup
	var mu sync.Mutex
	data := 0
	loserReads := func() {
		if !mu.TryLock() && data == 2 {
			t.Error("impossible")
		}
	}
	wg.Go(loserReads)
	data = 1
	wg.Go(loserReads)
	wg.Wait()
}

func TestOneTwinStays_leak(t *testing.T) {
	work := make(chan int, 1)
	for range 2 {
		go func() { <-work }()
	}
	work <- 1
}

func TestTwinsThatAdd(t *testing.T) {
	var wg sync.WaitGroup
	var n atomic.Int32
	for range 2 {
		wg.Go(func() { wg.Go(func() { n.Add(1) }) })
	}
	wg.Wait()
	outcome(t, "2", n.Load())
}

func TestTwinsThatCountGoroutines(t *testing.T) {
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { runtime.NumGoroutine() })
	}
	wg.Wait()
}

// The loser's failed round reads a node that the winner then reuses.
func TestFailedRoundReadsAReusedNode_race(t *testing.T) {
	type node struct{ next *node }
	var top atomic.Pointer[node]
	var popped atomic.Bool
	top.Store(new(node))
	together(func() {
		for n := top.Load(); n != nil && !top.CompareAndSwap(n, n.next); n = top.Load() {
		}
	}, func() {
		if n := top.Swap(nil); n != nil {
			popped.Store(true)
			n.next = n
		}
	})
}

// Between its load and its compare-and-swap, the top leaves and comes back with another below it.
func TestValueComesBack_assertion(t *testing.T) {
	var top atomic.Int32
	var below [3]atomic.Int32
	below[2].Store(1)
	top.Store(2)
	pop := func() int32 {
		for {
			if n := top.Load(); n == 0 || top.CompareAndSwap(n, below[n].Load()) {
				return n
			}
		}
	}
	var kept int32
	together(func() { pop() }, func() {
		first := pop()
		if kept = pop(); first == 2 && kept == 1 {
			below[2].Store(0)
			top.Store(2)
		}
	})
	if kept == 1 && top.Load() == 1 {
		t.Error("a node is both taken and on the stack")
	}
}

// numbersInOrder returns the headers of two like goroutines' stacks, in the order of their turns.
func numbersInOrder() (headers []string) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			buf := make([]byte, 32)
			headers = append(headers, string(buf[:runtime.Stack(buf, false)]))
		})
	}
	wg.Wait()
	return headers
}

func TestLowerGoroutineNumberFirst_assertion(t *testing.T) {
	if h := numbersInOrder(); h[0] > h[1] {
		t.Error("the higher went first")
	}
}

func TestHigherGoroutineNumberFirst_assertion(t *testing.T) {
	if h := numbersInOrder(); h[0] < h[1] {
		t.Error("the lower went first")
	}
}
