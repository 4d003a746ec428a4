package queue_test

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/viewfront/viewfront/queue"
)

func ExampleRing() {
	ctx := context.Background()
	jobs := queue.NewRing[string](2)
	go func() {
		defer jobs.Close()
		for _, job := range []string{"fetch", "build", "test"} {
			if err := jobs.Enqueue(ctx, job); err != nil {
				return
			}
		}
	}()
	for job := range jobs.All(ctx) {
		fmt.Println(job)
	}
	// Output:
	// fetch
	// build
	// test
}

func ExampleSPSC() {
	ctx := context.Background()
	samples := queue.NewSPSC[int](3)
	go func() {
		defer samples.Close()
		samples.EnqueueBatch(ctx, []int{1, 2, 3, 4, 5})
	}()
	var all []int
	buf := make([]int, 64)
	for {
		n, err := samples.DequeueBatch(ctx, buf)
		if err != nil {
			fmt.Println(all, err)
			return
		}
		all = append(all, buf[:n]...)
	}
	// Output: [1 2 3 4 5] queue: closed
}

func ExampleUnbounded() {
	events := queue.NewUnbounded[int]()
	var producers sync.WaitGroup
	for id := range 3 {
		producers.Go(func() { events.TryEnqueue(id) })
	}
	producers.Wait()
	events.Close()
	fmt.Println(slices.Sorted(events.All(context.Background())))
	// Output: [0 1 2]
}

func ExamplePipeline() {
	parse := func(_ context.Context, s string) (int, error) { return strconv.Atoi(s) }
	square := func(_ context.Context, n int) (int, error) { return n * n, nil }
	squares, err := queue.NewPipeline(64, parse, square).Slice(context.Background(), []string{"2", "3", "x", "5"})
	fmt.Println(squares, err)
	// Output: [4 9] strconv.Atoi: parsing "x": invalid syntax
}

func ExampleRing_Readable() {
	jobs := queue.NewRing[string](8)
	go func() {
		defer jobs.Close()
		jobs.EnqueueBatch(context.Background(), []string{"fetch", "build"})
	}()
	for timeout := time.After(time.Minute); ; {
		select {
		case <-jobs.Readable():
			closed := jobs.Closed() // asked first, as an item may come just before Close
			if job, ok := jobs.TryDequeue(); ok {
				fmt.Println(job)
			} else if closed {
				return
			}
		case <-timeout:
			return
		}
	}
	// Output:
	// fetch
	// build
}

func ExampleRing_Writable() {
	jobs := queue.NewRing[string](1)
	timeout := time.After(time.Millisecond)
	for _, job := range []string{"fetch", "build"} {
		for !jobs.TryEnqueue(job) {
			select {
			case <-jobs.Writable():
			case <-timeout:
				fmt.Println("no room for", job)
				return
			}
		}
	}
	// Output: no room for build
}

func ExampleRing_EnqueueEvicting() {
	recent := queue.NewRing[string](2)
	for _, line := range []string{"starting", "listening", "stopping"} {
		if oldest, evicted, _ := recent.EnqueueEvicting(line); evicted {
			fmt.Println("dropped", oldest)
		}
	}
	recent.Close()
	fmt.Println(slices.Collect(recent.All(context.Background())))
	// Output:
	// dropped starting
	// [listening stopping]
}

func ExampleNewRing_rendezvous() {
	ctx := context.Background()
	handOff := queue.NewRing[string](0)
	fmt.Println(handOff.TryEnqueue("nobody is waiting"))
	go handOff.Enqueue(ctx, "baton")
	fmt.Println(handOff.Dequeue(ctx))
	// Output:
	// false
	// baton <nil>
}
