// This is a stranger's application, which .ci/install builds outside the checkout.
package main

import (
	"context"
	"fmt"

	"github.com/viewfront/viewfront/exchanger"
	"github.com/viewfront/viewfront/lock"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stack"
)

func main() {
	ctx := context.Background()
	ring, pile, meeting := queue.NewRing[int](1), stack.NewTreiber[int](), exchanger.New[int]()
	go func() {
		v, _ := meeting.Exchange(ctx, 0)
		ring.Enqueue(ctx, v)
		ring.Close()
	}()
	meeting.Exchange(ctx, 42)
	for v := range ring.All(ctx) {
		pile.Push(v)
	}
	var l lock.Spin
	l.Lock()
	defer l.Unlock()
	fmt.Println(pile.Pop())
}
