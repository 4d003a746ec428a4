//go:build !purego

package vmem

// pause executes n PAUSE instructions.
func pause(n int)
