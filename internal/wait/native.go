//go:build !vmem

package wait

// Native says whether delays, hints and reuse are wanted, which in a simulation they are not.
const Native = true
