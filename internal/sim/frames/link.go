package frames

import (
	"runtime"
	"unsafe"
)

// link is a frame, by the pair of words that its frame pointer points to: the
// caller's frame pointer and the return address. On amd64 the pair lies above the
// frame's locals, and on arm64 below them.
//
// It holds a real pointer, which the runtime corrects when the stack moves, as it
// may at any call. So an address is a number only within one expression, and
// otherwise a distance from a link.
type link struct{ fp unsafe.Pointer }

// framePointer returns its caller's frame pointer. An array is passed on the stack,
// 16 bytes above where arm64 has the caller's link and amd64 has this function's.
//
//go:noinline
//go:norace
//go:nocheckptr
func framePointer(onStack [2]uintptr) unsafe.Pointer {
	if onStack[0] != 0 {
		nothing() // a function that calls none has no link
	}
	address := uintptr(unsafe.Pointer(&onStack)) - 16
	fp := *(*unsafe.Pointer)(unsafe.Pointer(&address))
	if runtime.GOARCH == "amd64" {
		return *(*unsafe.Pointer)(fp)
	}
	return fp
}

// stackPointer returns its caller's stack pointer, by the same means.
//
//go:noinline
//go:norace
//go:nocheckptr
func stackPointer(onStack [2]uintptr) unsafe.Pointer {
	address := uintptr(unsafe.Pointer(&onStack))
	if runtime.GOARCH == "arm64" {
		address -= 8
	}
	return *(*unsafe.Pointer)(unsafe.Pointer(&address))
}

//go:noinline
func nothing() {}

//go:norace
//go:nocheckptr
func (l link) outer() link { return link{*(*unsafe.Pointer)(l.fp)} }

//go:norace
//go:nocheckptr
func (l link) isOutermost() bool { return *(*uintptr)(l.fp) <= uintptr(l.fp) }

//go:norace
//go:nocheckptr
func (l link) returnAddress() uintptr { return *(*uintptr)(unsafe.Add(l.fp, 8)) }

func (l link) from(origin link) int { return int(uintptr(l.fp) - uintptr(origin.fp)) }

// outerSP returns the stack pointer of the frame that l returns to.
func (l link) outerSP(origin link) int {
	if runtime.GOARCH == "amd64" {
		return l.from(origin) + 16
	}
	return l.outer().from(origin) + 8
}

// outerEnd returns the end of the frame that l returns to, whose size may be
// given as 0 if it is not known.
func (l link) outerEnd(size int, origin link) int {
	return max(l.outerSP(origin)+size, l.outer().from(origin)+8)
}

// outerHasSize reports whether the chain of links agrees with the size that the
// frame that l returns to should have.
func (l link) outerHasSize(size int) bool {
	outer := l.outer()
	if runtime.GOARCH == "amd64" {
		return outer.from(l) == size+8
	}
	return outer.isOutermost() || outer.outer().from(outer) == size
}
