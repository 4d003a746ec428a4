package frames

import "unsafe"

// deferRecord is the runtime's _defer, of which each goroutine has a list, newest
// first. Nothing in a frame says whether its record is on the list, and the records
// of a loop's defer statements are on the heap.
type deferRecord struct {
	_, ranging bool
	sp, pc     uintptr
	closure    unsafe.Pointer
	next       *deferRecord
	inRange    **deferRecord // if ranging: the calls deferred by the body of a range over a function
}

// newestDefer returns the head of the goroutine's list. It puts a record of its own
// on the list, and finds that in its frame.
//
//go:noinline
//go:norace
//go:nocheckptr
func newestDefer(never bool) (head *deferRecord, ok bool) {
	for never {
		// A defer in a loop keeps the other from being compiled in line.
		defer nothing()
	}
	marker := nothing
	defer marker()
	sp := stackPointer([2]uintptr{})
	const frameSize = 256 // at most
	for offset := 0; offset < frameSize; offset += 8 {
		d := (*deferRecord)(unsafe.Add(sp, offset))
		if d.sp == uintptr(sp) && *(*uintptr)(unsafe.Pointer(&d.closure)) == *(*uintptr)(unsafe.Pointer(&marker)) {
			return d.next, true
		}
	}
	return nil, false
}

// defersAreReadable tries the layout of deferRecord on a record that it knows.
//
//go:noinline
//go:norace
func defersAreReadable() bool {
	marker := nothing
	for range 1 {
		defer marker()
	}
	d, ok := newestDefer(false)
	return ok && d != nil && !d.ranging && d.sp == uintptr(stackPointer([2]uintptr{})) &&
		d.closure == *(*unsafe.Pointer)(unsafe.Pointer(&marker))
}

// pendingDefers hashes the deferred calls of all but the skipped frames.
//
//go:norace
func (h *hasher) pendingDefers() {
	d, _ := newestDefer(false)
	for ; d != nil; d = d.next {
		sp := int(d.sp - uintptr(h.origin.fp))
		if sp < h.low {
			continue
		}
		h.sum = mix(mix(h.sum, uint64(sp)), uint64(d.pc))
		if !d.ranging {
			h.word(unsafe.Pointer(&d.closure), ^uint64(0))
		} else if d.inRange != nil {
			for body := *d.inRange; uintptr(unsafe.Pointer(body)) > 1; body = body.next {
				h.word(unsafe.Pointer(&body.closure), ^uint64(0))
			}
		}
	}
}
