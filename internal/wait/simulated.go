//go:build vmem

package wait

import "github.com/viewfront/viewfront/internal/sim"

// Native says whether delays and hints are wanted, which in a simulation they are not.
// Under the tag vmem any goroutine may be in one.
const Native = false

// Simulating reports whether the caller is in a simulation.
func Simulating() bool { return sim.Current() != nil }
