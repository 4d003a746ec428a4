// Package helper hides stress and sync/atomic behind another package.
package helper

import (
	"sync/atomic"
	"testing"

	"github.com/viewfront/viewfront/stress"
)

// Suite runs a body through a method.
type Suite struct{}

// Check runs an empty body.
func (Suite) Check(t *testing.T) { stress.Run(t, func(*stress.T) {}) }

// Counter loses updates.
type Counter struct{ n atomic.Int64 }

// Value returns the count.
func (c *Counter) Value() int64 { return c.n.Load() }

// Increment adds one.
func (c *Counter) Increment() {
	c.n.Store(c.n.Load() + 1)
}
