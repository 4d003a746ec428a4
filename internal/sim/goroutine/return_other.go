//go:build !amd64 || vfhooks

package goroutine

import "runtime"

// ReturnAddresses fills pcs with the innermost return addresses on the stack, as
// far as there are any.
func ReturnAddresses(pcs []uintptr) { runtime.Callers(2, pcs) }
