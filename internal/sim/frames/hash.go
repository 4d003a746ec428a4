package frames

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/frames/flow"
)

// hasher hashes a stack. Places in the stack are distances from origin.
type hasher struct {
	reader *Reader
	origin link // the outermost frame
	low    int  // the stack that matters starts here,
	extent uint // and is this long
	sum    uint64
	unsure bool
}

const (
	multiplier = 0x9e3779b97f4a7c15
	stackTag   = 0x5bd1e9955bd1e995 // keeps places in the stack apart from numbers
	seed       = 0x2545f4914f6cdd1d // keeps a sum of 0 from staying 0
)

func mix(sum, word uint64) uint64 {
	high, low := bits.Mul64(sum^word^seed, multiplier)
	return high ^ low
}

// frames hashes the frames that first returns through. Only so many are inside the
// base. The others stand still, but for what those point to.
func (h *hasher) frames(first link, inside int) {
	r, inner, inCallee := h.reader, first, uintptr(0)
	for i, s := range r.stack {
		if i >= inside && len(r.targets) == 0 {
			return
		}
		h.sum = mix(h.sum, uint64(s.pc))
		if layout := s.layout(inCallee); layout != nil && inner.outerHasSize(s.FrameSize) {
			sp := inner.outerSP(h.origin)
			h.bytes(sp, &layout.Live)
			for _, c := range layout.Counters {
				h.counter(sp, c)
			}
			if len(r.targets) > 0 {
				h.variables(sp, s.FrameSize, layout)
			}
		} else {
			h.everything(inner)
		}
		inner, inCallee = inner.outer(), s.pc
	}
}

func (h *hasher) bytes(sp int, b *flow.Bytes) {
	h.unsure = h.unsure || b.Unsure
	for _, w := range b.Words {
		h.word(unsafe.Add(h.origin.fp, sp+w.Offset), w.Mask)
	}
}

// word hashes a word, and notes if it points into the stack.
//
//go:norace
//go:nocheckptr
func (h *hasher) word(at unsafe.Pointer, mask uint64) {
	word, place := *(*uint64)(at)&mask, int(*(*uint64)(at)&mask-uint64(uintptr(h.origin.fp)))
	if uint(place-h.low) < h.extent {
		word = uint64(place) ^ stackTag
		h.reader.targets = append(h.reader.targets, place)
	}
	h.sum = mix(h.sum, word)
}

//go:norace
//go:nocheckptr
func (h *hasher) counter(sp int, c flow.Counter) {
	count := *(*uint64)(unsafe.Add(h.origin.fp, sp+c.Offset))
	if c.Limit < count && count <= flow.MaxCount {
		count = c.Limit + 1 + count&c.Residue
	}
	h.sum = mix(h.sum, count)
}

// variables hashes the variables of a frame that are pointed to, from it or from
// inner frames. Like the collector, it relies on there being no other pointers to
// them. It keeps the targets that may lie in outer frames.
func (h *hasher) variables(sp, size int, layout *flow.Layout) {
	r := h.reader
	r.reached = r.reached[:0]
	kept := 0
	for i := 0; i < len(r.targets); i++ {
		offset := r.targets[i] - sp
		if offset >= size {
			r.targets[kept] = r.targets[i]
			kept++
		}
		for j := range layout.Variables {
			if v := &layout.Variables[j]; uint(offset-v.Offset) < uint(v.Size) && !slices.Contains(r.reached, v) {
				r.reached = append(r.reached, v)
				h.bytes(sp, &v.Bytes)
			}
		}
	}
	r.targets = r.targets[:kept]
}

// everything hashes the frame that inner returns to, which is not understood, and
// the one after it, which holds its arguments.
func (h *hasher) everything(inner link) {
	// A fault on arm64 pushes two words that are in no frame.
	from, to := inner.outerSP(h.origin)-16, h.low+int(h.extent)
	last := inner
	for range 3 {
		if !last.isOutermost() {
			last = last.outer()
		}
	}
	if !last.isOutermost() {
		to = last.from(h.origin)
	}
	h.unsure = true
	for at := from; at < to; at += 8 {
		h.word(unsafe.Add(h.origin.fp, at), ^uint64(0))
	}
}
