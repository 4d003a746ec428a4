// Package closure tells whether two function values are the same code with the same
// captured values, which Go itself will not say.
package closure

import (
	"runtime"
	"unsafe"
)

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
	return *(*uintptr)(p) == *(*uintptr)(q) && sameBytes(p, q, min(heapSize(p), heapSize(q)))
}

// Record returns where f keeps the address of its code, and then what it captured.
func Record(f func()) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&f)) }

// Room is memory in which one goroutine's objects lie in the order of their allocation.
type Room struct {
	Start, End uintptr
	Copies     uintptr // where those begin that are newer than the first closure's goroutine
}

// Copied is Equal for closures at p and q in a Room, of which q is its newest. It also sees
// through the closures that they capture, as a go statement's does, and returns where q's begin.
func Copied(p, q uintptr, room Room) (start uintptr, ok bool) {
	return copied(p, room.Copies, q, room.End, room)
}

// copied compares the closures up to the nearer end. What lies beyond a closure can only make them differ.
func copied(p, pEnd, q, qEnd uintptr, room Room) (start uintptr, ok bool) {
	if p < room.Start || p >= pEnd || pEnd > room.Copies || q < room.Copies || q >= qEnd || (p|q)%word != 0 {
		return 0, false
	}
	if f := runtime.FuncForPC(wordAt(q)); f == nil || f.Entry() != wordAt(q) {
		return 0, false
	}
	start = q
	for at := uintptr(0); at < min(pEnd-p, qEnd-q); at += word {
		if a, b := wordAt(p+at), wordAt(q+at); a != b {
			inner, ok := copied(a, p, b, q, room)
			if !ok {
				return 0, false
			}
			start = min(start, inner)
		}
	}
	return start, true
}

//go:nocheckptr
func wordAt(address uintptr) uintptr { return **(**uintptr)(unsafe.Pointer(&address)) }

// sameBytes compares size bytes at p and q. A size of zero is unknown, and never the same.
//
//go:nocheckptr
func sameBytes(p, q unsafe.Pointer, size uintptr) bool {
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
