package queue_test

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync"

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
