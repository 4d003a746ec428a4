package vmem_test

import (
	"fmt"

	"github.com/viewfront/viewfront/vmem"
)

// A release store publishes plain data to an acquire load.
func Example() {
	var message vmem.Plain[string]
	var ready vmem.Bool
	go func() {
		message.Set("hello")
		ready.Store(true, vmem.Release)
	}()

	var b vmem.Backoff
	for b.Reset(); !ready.Load(vmem.Acquire); b.Spin() {
	}
	fmt.Println(message.Get())
	// Output: hello
}
