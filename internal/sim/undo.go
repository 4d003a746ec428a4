package sim

import (
	"math/bits"

	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A write is reported before it is made, and often without its size. So the words that
// it may touch are copied, and compared at the next write or step. What differs goes
// to the undo log, and to the thread's account of its round.
type pendingWrite struct {
	address, size uintptr
	counts        bool // towards the round
	old           []uint64
}

const pageSize = 4096

//go:norace
func wordAt(address uintptr) *uint64 { return arena.At[uint64](address) }

//go:norace
func (t *Thread) beginWrite(address, size uintptr, guessed, counts bool) {
	w := &t.run.write
	if w.size != 0 {
		t.settleWrite()
	}
	old := gate.Linked && !arena.Contains(address)
	if counts = counts && t.loop.watches(address); !counts && (!old || t.run.Keep) {
		return
	}
	if guessed && old {
		// The neighbours may be the runtime's, or not be there at all.
		if _, high, _ := gate.Hooks.Extent(address); high != 0 {
			size = min(size, high-address)
		} else {
			size = min(size, pageSize-address%pageSize)
		}
	}
	w.address, w.size, w.counts, w.old = address, size, counts, w.old[:0]
	for at := address &^ (granule - 1); at < address+size; at += granule {
		w.old = append(w.old, *wordAt(at))
	}
}

//go:norace
func (t *Thread) settleWrite() {
	r := t.run
	w := &r.write
	if w.size == 0 {
		return
	}
	logs := gate.Linked && !r.Keep && !arena.Contains(w.address)
	for i, old := range w.old {
		at := w.address&^(granule-1) + uintptr(i)*granule
		changed := (*wordAt(at) ^ old) & spread(bytesIn(at, w.address, w.size))
		if changed == 0 {
			continue
		}
		if w.counts {
			t.loop.wrote(at, old, old^changed)
		}
		if logs {
			r.undo.save(r, at, old, nonzeroBytes(changed))
		}
	}
	w.size = 0
}

// bytesIn returns a bit for each byte of the granule at base that a range covers.
func bytesIn(base, address, size uintptr) uint8 {
	from, to := max(address, base)-base, min(address+size, base+granule)-base
	return uint8(uint32(1)<<(to&15) - uint32(1)<<(from&15))
}

// spread turns each bit into a byte.
func spread(bytes uint8) (mask uint64) {
	if bytes == 0xff {
		return ^uint64(0)
	}
	for ; bytes != 0; bytes &= bytes - 1 {
		mask |= 0xff << (8 * bits.TrailingZeros8(bytes))
	}
	return mask
}

func nonzeroBytes(word uint64) (bytes uint8) {
	for i := range granule {
		if uint8(word>>(8*i)) != 0 {
			bytes |= 1 << i
		}
	}
	return bytes
}

// An undoLog puts old memory back as it was before the execution.
type undoLog []savedWord

type savedWord struct {
	address uintptr
	word    uint64
	bytes   uint8
}

// save logs some bytes of a granule, unless the log has them, and reports whether it had not.
func (u *undoLog) save(r *Run, base uintptr, word uint64, bytes uint8) bool {
	old := r.shadow.old.enter(base, nil)
	if bytes &^= old.saved; bytes != 0 {
		old.saved |= bytes
		*u = append(*u, savedWord{base, word, bytes})
	}
	return bytes != 0
}

// saveAll logs a range that is about to be written.
func (u *undoLog) saveAll(r *Run, address, size uintptr) (first bool) {
	for base := address &^ (granule - 1); base < address+size; base += granule {
		first = u.save(r, base, *wordAt(base), bytesIn(base, address, size)) || first
	}
	return first
}

func (u *undoLog) apply() {
	for _, s := range *u {
		if s.bytes == 0xff {
			*wordAt(s.address) = s.word
			continue
		}
		// The other bytes may be a native goroutine's.
		for bytes := s.bytes; bytes != 0; bytes &= bytes - 1 {
			i := bits.TrailingZeros8(bytes)
			*arena.At[uint8](s.address + uintptr(i)) = uint8(s.word >> (8 * i))
		}
	}
	*u = (*u)[:0]
}
