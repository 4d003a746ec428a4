package flow

import "github.com/viewfront/viewfront/internal/sim/frames/machine"

// A location is one byte. The registers' come first, and then the frame's, from
// the stack pointer up to the end of the function's arguments.
const regBytes = (machine.NumRegs*8 + 63) &^ 63

// span is a run of locations.
type span struct{ at, size int }

var allRegs = span{0, regBytes}

func regSpan(r machine.Reg, size int) span {
	if r == machine.None || r == machine.Zero {
		return span{}
	}
	return span{8 * int(r), size}
}

func between(from, to int) span { return span{from, max(to-from, 0)} }

func (s span) end() int             { return s.at + s.size }
func (s span) clip(to span) span    { return between(max(s.at, to.at), min(s.end(), to.end())) }
func (s span) overlaps(o span) bool { return s.clip(o).size > 0 }

// set is a set of locations.
type set []uint64

// bitsIn returns the bits of word w of a set that stand for s.
func (s span) bitsIn(w int) uint64 {
	part := s.clip(span{64 * w, 64})
	return (uint64(1)<<part.size - 1) << (part.at & 63)
}

func (s set) has(at int) bool { return s[at/64]>>(at&63)&1 != 0 }

func (s set) add(r span) {
	for w := r.at / 64; r.size > 0 && 64*w < r.end(); w++ {
		s[w] |= r.bitsIn(w)
	}
}

func (s set) remove(r span) {
	for w := r.at / 64; r.size > 0 && 64*w < r.end(); w++ {
		s[w] &^= r.bitsIn(w)
	}
}

func (s set) hasAny(r span) bool {
	for w := r.at / 64; r.size > 0 && 64*w < r.end(); w++ {
		if s[w]&r.bitsIn(w) != 0 {
			return true
		}
	}
	return false
}

func (s set) hasAll(r span) bool {
	for w := r.at / 64; r.size > 0 && 64*w < r.end(); w++ {
		if ^s[w]&r.bitsIn(w) != 0 {
			return false
		}
	}
	return true
}

func (s set) union(o set) (grew bool) {
	for i, w := range o {
		grew = grew || w&^s[i] != 0
		s[i] |= w
	}
	return grew
}

func (s set) subtract(o set) {
	for i, w := range o {
		s[i] &^= w
	}
}

func (s set) invert() {
	for i := range s {
		s[i] = ^s[i]
	}
}
