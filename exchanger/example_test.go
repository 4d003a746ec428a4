package exchanger_test

import (
	"context"
	"fmt"

	"github.com/viewfront/viewfront/exchanger"
)

// A producer fills one buffer while the consumer empties the other.
func ExampleExchanger() {
	ctx := context.Background()
	x := exchanger.New[[]int]()
	go func() {
		var buf []int
		for i := range 3 {
			buf = append(buf[:0], i, i*10)
			buf, _ = x.Exchange(ctx, buf)
		}
	}()

	var buf []int
	for range 3 {
		buf, _ = x.Exchange(ctx, buf)
		fmt.Println(buf)
	}
	// Output:
	// [0 0]
	// [1 10]
	// [2 20]
}
