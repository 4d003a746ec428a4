// Package synctest stands in for testing/synctest. A simulated test is already in a bubble.
package synctest

import (
	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/rewrite/rt/std/testing"
)

// Test runs f, and then its cleanups.
func Test(t *testing.T, f func(*testing.T)) { t.Run("bubble", f) }

// Wait waits until every other goroutine is blocked, and comes after all that they did.
func Wait() { rt.Current().AwaitIdle() }
