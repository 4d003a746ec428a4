//go:build !vfhooks

package goroutine

// ReturnAddresses fills pcs with the innermost return addresses on the stack, as
// far as there are any. It follows frame pointers.
//
//go:noescape
func ReturnAddresses(pcs []uintptr)
