//go:build !vmem

package wait

// Native says whether delays and hints are wanted, which in a simulation they are not.
const Native = true

// Simulating reports whether the caller is in a simulation.
func Simulating() bool { return false }
