package queue_test

import (
	"context"
	"fmt"
	"sync"

	"github.com/viewfront/viewfront/queue"
)

func ExampleMichaelScott() {
	q := queue.NewMichaelScott[string]()
	q.TryEnqueue("first")
	q.TryEnqueue("second")
	fmt.Println(q.TryDequeue())
	// Output: first true
}

func ExampleHerlihyWing() {
	const workers = 3
	results := queue.NewHerlihyWing[int](workers)
	var wg sync.WaitGroup
	for i := range workers {
		wg.Go(func() { results.TryEnqueue(i * i) })
	}
	wg.Wait()

	sum := 0
	for v, ok := results.TryDequeue(); ok; v, ok = results.TryDequeue() {
		sum += v
	}
	fmt.Println(sum)
	// Output: 5
}

func ExampleDeque() {
	tasks := queue.NewDeque[string]()
	tasks.Push("oldest")
	tasks.Push("newest")

	var thief sync.WaitGroup
	thief.Go(func() { fmt.Println(tasks.Steal()) })
	thief.Wait()
	fmt.Println(tasks.Pop())
	// Output:
	// oldest true
	// newest true
}

func ExampleChaseLev() {
	tasks := queue.NewChaseLev[string]()
	tasks.Push(new("oldest"))
	tasks.Push(new("newest"))

	var thief sync.WaitGroup
	thief.Go(func() {
		if task, ok := tasks.Steal(); ok {
			fmt.Println("stole", *task)
		}
	})
	thief.Wait()
	if task, ok := tasks.Pop(); ok {
		fmt.Println("popped", *task)
	}
	// Output:
	// stole oldest
	// popped newest
}

func ExampleSlotRing() {
	ctx := context.Background()
	squares := queue.NewSlotRing[int](2)
	go func() {
		for n := range 4 {
			squares.Enqueue(ctx, n*n)
		}
	}()
	for range 4 {
		square, _ := squares.Dequeue(ctx)
		fmt.Println(square)
	}
	// Output:
	// 0
	// 1
	// 4
	// 9
}
