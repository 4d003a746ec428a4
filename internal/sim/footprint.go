package sim

import (
	"hash/crc32"
	"maps"

	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A Footprint is the words that a test has used of memory older than itself, and whether it
// has changed each. A word has one key in every process, which it may share with others.
type Footprint map[uint64]bool

// Meets reports whether one of two tests may affect the other.
func (f Footprint) Meets(other Footprint) bool {
	for word, changed := range f {
		if otherChanged, ok := other[word]; ok && (changed || otherChanged) {
			return true
		}
	}
	return false
}

// Add returns a footprint that covers both.
func (f Footprint) Add(other Footprint) Footprint {
	if f == nil {
		return maps.Clone(other)
	}
	for word, changed := range other {
		f[word] = f[word] || changed
	}
	return f
}

var footprint struct {
	Footprint
	recent [1 << 10]struct{ address, size uintptr } // the size is doubled, and odd for a change
}

// Record has the executions that follow add to f. nil ends that.
func Record(f Footprint) {
	footprint.Footprint = f
	clear(footprint.recent[:])
}

// Uses notes an access for the footprint.
func Uses(address, size uintptr, changes bool) {
	if footprint.Footprint != nil && !arena.Contains(address) {
		usesOld(address, size, changes)
	}
}

// UsesOutside is Uses for a file or a port.
func UsesOutside(name string, changes bool) {
	if f := footprint.Footprint; f != nil {
		word := uint64(crc32.ChecksumIEEE([]byte(name)))
		f[word] = f[word] || changes
	}
}

func usesOld(address, size uintptr, changes bool) {
	how := 2 * size
	if changes {
		how++
	}
	recent := &footprint.recent[hash(address+how)>>54]
	if recent.address == address && recent.size == how {
		return
	}
	recent.address, recent.size = address, how
	// Addresses differ between processes, but not the size of an object or a segment, nor an offset in it.
	low, high, _ := gate.Hooks.Extent(address)
	for at := address &^ (granule - 1); high != 0 && at < address+size; at += granule {
		word := uint64(high-low)<<32 + uint64(at-low)
		footprint.Footprint[word] = footprint.Footprint[word] || changes
	}
}
