//go:build (amd64 || arm64 || 386) && !vfhooks

package goroutine

// Key identifies the calling goroutine among those alive. It is the address of
// the runtime's record of it, which is never read.
func Key() uintptr
