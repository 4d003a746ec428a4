package frames

// table maps addresses of code to values. It is a few times faster than a map.
type table[V any] struct {
	slots []slot[V] // a power of two of them, at most a quarter in use
	used  int
}

type slot[V any] struct {
	pc    uintptr // 0 if it is free
	value V
}

func newTable[V any]() table[V] { return table[V]{slots: make([]slot[V], 256)} }

// find returns where pc is, or would be.
func (t *table[V]) find(pc uintptr) *slot[V] {
	for i := uint64(pc) * multiplier >> 32; ; i++ {
		if s := &t.slots[i&uint64(len(t.slots)-1)]; s.pc == pc || s.pc == 0 {
			return s
		}
	}
}

func (t *table[V]) add(pc uintptr, value V) {
	if t.used++; 4*t.used > len(t.slots) {
		old := t.slots
		t.slots = make([]slot[V], 2*len(old))
		for _, s := range old {
			if s.pc != 0 {
				*t.find(s.pc) = s
			}
		}
	}
	*t.find(pc) = slot[V]{pc, value}
}
