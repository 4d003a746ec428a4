// Package dep has state that its importer's initialisers depend on.
package dep

import (
	"errors"
	"sync"
)

// ErrSentinel must keep its identity.
var ErrSentinel = errors.New("sentinel")

// Registered is filled by init functions.
var Registered []string

func init() { Registered = append(Registered, "dep") }

type hidden struct {
	mu sync.Mutex
	N  int
}

// Locked synchronises, so it can run only inside an execution.
func (h *hidden) Locked() *hidden {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h
}

// New returns a type that no other package can name.
func New(n ...int) *hidden { return &hidden{N: n[0] + len(Registered)} }
