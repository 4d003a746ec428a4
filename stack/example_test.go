package stack_test

import (
	"fmt"
	"sync"

	"github.com/viewfront/viewfront/stack"
)

func ExampleTreiber() {
	s := stack.NewTreiber[string]()
	s.Push("first")
	s.Push("second")
	fmt.Println(s.Pop())
	// Output: second true
}

// A caller with something better to do need not retry.
func ExampleTreiber_TryPop() {
	var s stack.Treiber[string]
	fmt.Println(s.TryPush("only"))
	for range 2 {
		switch item, ok, lost := s.TryPop(); {
		case ok:
			fmt.Println("popped", item)
		case lost:
			fmt.Println("another call got ahead")
		default:
			fmt.Println("empty")
		}
	}
	// Output:
	// true
	// popped only
	// empty
}

func ExampleElimination() {
	free := stack.NewElimination[[]byte]()
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			buf, ok := free.Pop()
			if !ok {
				buf = make([]byte, 4096)
			}
			free.Push(buf)
		})
	}
	wg.Wait()
	buf, _ := free.Pop()
	fmt.Println(len(buf))
	// Output: 4096
}
