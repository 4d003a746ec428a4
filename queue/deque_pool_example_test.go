package queue_test

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/viewfront/viewfront/queue"
)

// A job may spawn more jobs, on the worker that runs it.
type job func(*stealingWorker)

type stealingPool struct {
	workers    []*stealingWorker
	unfinished atomic.Int64  // jobs spawned and not yet done
	wake       chan struct{} // has room for a wake-up for every worker
	done       chan struct{} // closed after the last job
}

type stealingWorker struct {
	pool *stealingPool
	jobs *queue.Deque[job]
}

// runJobs runs root, and all that it spawns, on n workers.
func runJobs(n int, root job) {
	pool := &stealingPool{wake: make(chan struct{}, n), done: make(chan struct{})}
	for range n {
		pool.workers = append(pool.workers, &stealingWorker{pool, queue.NewDeque[job]()})
	}
	pool.workers[0].spawn(root)
	var running sync.WaitGroup
	for _, w := range pool.workers {
		running.Go(w.work)
	}
	running.Wait()
}

func (w *stealingWorker) spawn(j job) {
	w.pool.unfinished.Add(1)
	w.jobs.Push(j)
	select {
	case w.pool.wake <- struct{}{}:
	default: // every worker has a wake-up coming already
	}
}

// work runs the worker's own newest job, else steals, else sleeps.
func (w *stealingWorker) work() {
	for {
		if j, ok := w.jobs.Pop(); ok {
			j(w)
			if w.pool.unfinished.Add(-1) == 0 {
				close(w.pool.done)
			}
		} else if !w.steal() {
			select {
			case <-w.pool.wake:
			case <-w.pool.done:
				return
			}
		}
	}
}

// steal takes over the older half of some worker's jobs.
func (w *stealingWorker) steal() bool {
	var buf [32]job
	for _, victim := range w.pool.workers {
		half := min((victim.jobs.Len()+1)/2, len(buf))
		if n := victim.jobs.StealBatch(buf[:half]); n > 0 {
			for _, j := range buf[:n] {
				w.jobs.Push(j)
			}
			return true
		}
	}
	return false
}

// A work-stealing pool sums the numbers below a million, by splitting the range.
func ExampleDeque_StealBatch() {
	var total atomic.Int64
	var sum func(from, to int64) job
	sum = func(from, to int64) job {
		return func(w *stealingWorker) {
			for to-from > 1000 {
				middle := (from + to) / 2
				w.spawn(sum(middle, to))
				to = middle
			}
			var part int64
			for i := from; i < to; i++ {
				part += i
			}
			total.Add(part)
		}
	}
	runJobs(4, sum(0, 1_000_000))
	fmt.Println(total.Load())
	// Output: 499999500000
}
