// Package closure tells whether two function values are the same code with the same
// captured values, which Go itself will not say.
package closure

import "unsafe"

const (
	word = unsafe.Sizeof(uintptr(0))
	// largest bounds the closures that are compared.
	largest = 512
)

// Equal reports whether f and g are sure to do the same. Captured pointers, and
// variables captured by reference, must be the very same.
func Equal(f, g func()) bool {
	p, q := Record(f), Record(g)
	if p == q || p == nil || q == nil {
		return p == q
	}
	// Equal code means an equal layout, and the allocator zeroes what it rounds up.
	return *(*uintptr)(p) == *(*uintptr)(q) && SameBytes(p, q, min(heapSize(p), heapSize(q)))
}

// Record returns where f keeps the address of its code, and then what it captured.
func Record(f func()) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&f)) }

// SameBytes compares size bytes at p and q. A size of zero is unknown, and never the same.
//
//go:nocheckptr
func SameBytes(p, q unsafe.Pointer, size uintptr) bool {
	return size != 0 && unsafe.String((*byte)(p), size) == unsafe.String((*byte)(q), size)
}

// heapSize returns the size of the small heap object that starts at p, or zero.
func heapSize(p unsafe.Pointer) uintptr {
	address := uintptr(p)
	base, _, index := findObject(address, 0, 0)
	if base != address {
		return 0
	}
	// An address outside the span would be a fatal error, so look towards its middle.
	if index > 0 {
		if before, _, _ := findObject(address-1, 0, 0); address-before <= largest {
			return address - before
		}
		return 0
	}
	for size := word; size <= largest; size += word {
		if next, _, _ := findObject(address+size, 0, 0); next != address {
			return size
		}
	}
	return 0
}

// The runtime has promised to keep this function: see go.dev/issue/67401.
//
//go:linkname findObject runtime.findObject
func findObject(p, refBase, refOffset uintptr) (base uintptr, span unsafe.Pointer, index uintptr)
