//go:build !(amd64 || arm64 || 386) || vfhooks

package goroutine

// Key identifies the calling goroutine among those alive.
func Key() uintptr { return uintptr(ID()) }
