package sim

import (
	"math/bits"
	"unsafe"
)

// A table maps addresses to values for one execution. Unlike a Go map it empties
// in constant time. It keeps each address alive, so that none is used twice.
type table[V any] struct {
	slots []slot[V]
	used  int
	era   uint64 // slots of other eras are free
	shift int
}

type slot[V any] struct {
	key   uintptr
	era   uint64
	alive unsafe.Pointer
	value V
}

func (t *table[V]) reset() {
	t.era++
	t.used = 0
}

func (t *table[V]) probe(key uintptr) *slot[V] {
	for i := hash(key) >> t.shift; ; i++ {
		if s := &t.slots[i&uint64(len(t.slots)-1)]; s.era != t.era || s.key == key {
			return s
		}
	}
}

// find returns key's value, or nil.
func (t *table[V]) find(key uintptr) *V {
	if t.used > 0 {
		if s := t.probe(key); s.era == t.era {
			return &s.value
		}
	}
	return nil
}

// enter returns key's value, which is zero if it is new. alive points into the
// object that key lies in.
func (t *table[V]) enter(key uintptr, alive unsafe.Pointer) *V {
	if 2*t.used >= len(t.slots) {
		t.grow()
	}
	s := t.probe(key)
	if s.era != t.era {
		var zero V
		s.key, s.era, s.alive, s.value = key, t.era, alive, zero
		t.used++
	}
	return &s.value
}

func (t *table[V]) grow() {
	old, era := t.slots, t.era
	t.slots = make([]slot[V], max(64, 2*len(old)))
	t.shift = 64 - bits.TrailingZeros(uint(len(t.slots)))
	t.era++
	for _, s := range old {
		if s.era == era {
			s.era = t.era
			*t.probe(s.key) = s
		}
	}
}
