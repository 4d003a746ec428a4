// Package seats has two bugs on purpose. docs/tutorial-bug.md finds and fixes them.
package seats

import (
	"sync"
	"time"
)

// Hall sells a limited number of seats.
type Hall struct {
	mu   sync.Mutex
	free int
}

// Free returns the number of seats that are left.
func (h *Hall) Free() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.free
}

// Book takes a seat, if there is one.
func (h *Hall) Book() bool {
	if h.Free() == 0 {
		return false
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.free--
	return true
}

// Price asks for a quote, and gives up after a second.
func Price(quote func() int) (price int, ok bool) {
	answer := make(chan int)
	go func() { answer <- quote() }()
	select {
	case price = <-answer:
		return price, true
	case <-time.After(time.Second):
		return 0, false
	}
}
