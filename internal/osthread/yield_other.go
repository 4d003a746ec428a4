//go:build !linux

package osthread

// Yield does nothing where package syscall has no way to yield.
func Yield() {}
