// Package pool is one worker pool written twice: on a channel, and on a queue.Ring.
// It is the code of docs/tutorial-pool.md.
package pool

import (
	"context"
	"sync"

	"github.com/viewfront/viewfront/queue"
)

const capacity = 1024

// OnChannel has some workers call work(0) to work(n-1), and waits for them.
func OnChannel(workers, n int, work func(int)) {
	jobs := make(chan int, capacity)
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			for job := range jobs {
				work(job)
			}
		})
	}
	for job := range n {
		jobs <- job
	}
	close(jobs)
	wg.Wait()
}

// OnRing does the same, and stops early if ctx is cancelled.
func OnRing(ctx context.Context, workers, n int, work func(int)) error {
	jobs := queue.NewRing[int](capacity)
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			for job := range jobs.All(ctx) {
				work(job)
			}
		})
	}
	for job := range n {
		if jobs.Enqueue(ctx, job) != nil {
			break
		}
	}
	jobs.Close()
	wg.Wait()
	return ctx.Err()
}
