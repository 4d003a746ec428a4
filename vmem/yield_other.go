//go:build !linux

package vmem

// yieldThread does nothing where package syscall has no way to yield.
func yieldThread() {}
