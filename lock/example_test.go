package lock_test

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/vmem"
)

func ExampleMutex() {
	var mu lock.Mutex
	mu.Lock()

	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	fmt.Println(mu.LockContext(ctx))

	mu.Unlock()
	if err := mu.LockContext(context.Background()); err == nil {
		defer mu.Unlock()
		fmt.Println("locked")
	}
	// Output:
	// context deadline exceeded
	// locked
}

func ExampleRW() {
	var mu lock.RW
	routes := map[string]string{}
	lookUp := func(path string) string {
		reader := mu.RLock()
		defer mu.RUnlock(reader)
		return routes[path]
	}

	mu.Lock()
	routes["/"] = "home"
	mu.Unlock()
	fmt.Println(lookUp("/"))
	// Output: home
}

func ExampleSpin() {
	var mu lock.Spin
	var wg sync.WaitGroup
	hits := 0
	for range 4 {
		wg.Go(func() {
			mu.Lock()
			hits++
			mu.Unlock()
		})
	}
	wg.Wait()
	fmt.Println(hits)
	// Output: 4
}

func ExampleTicket() {
	var mu lock.Ticket
	mu.Lock()
	fmt.Println(mu.TryLock())
	mu.Unlock()
	fmt.Println(mu.TryLock())
	// Output:
	// false
	// true
}

func ExampleSeq() {
	var mu lock.Seq
	var low, high vmem.Int64

	go func() {
		mu.Lock()
		low.Store(10, vmem.Relaxed)
		high.Store(10, vmem.Relaxed)
		mu.Unlock()
	}()

	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		stamp := mu.BeginRead()
		width := high.Load(vmem.Relaxed) - low.Load(vmem.Relaxed)
		if mu.Validate(stamp) {
			fmt.Println(width)
			break
		}
	}
	// Output: 0
}

func ExampleSeqValue() {
	type totals struct{ Requests, Bytes int64 }
	stats := lock.NewSeqValue(totals{})
	stats.Update(func(t totals) totals { return totals{t.Requests + 1, t.Bytes + 512} })
	fmt.Printf("%+v\n", stats.Load())
	// Output: {Requests:1 Bytes:512}
}

func ExamplePeterson() {
	a, b := lock.NewPeterson()
	var wg sync.WaitGroup
	balance := 0
	wg.Go(func() { a.Lock(); balance += 10; a.Unlock() })
	wg.Go(func() { b.Lock(); balance -= 3; b.Unlock() })
	wg.Wait()
	fmt.Println(balance)
	// Output: 7
}

func ExampleDekker() {
	writer, reader := lock.NewDekker()
	message := ""
	writer.Lock()
	go func() {
		message = "done"
		writer.Unlock()
	}()
	reader.Lock()
	fmt.Println(message)
	reader.Unlock()
	// Output: done
}
