package litmus

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/maphash"
	"iter"
	"slices"
)

// maxTupleBytes bounds the memory that one worker's distinct states may take.
const maxTupleBytes = 1 << 30

var errTooManyStates = errors.New("the distinct final states pass the limit of 1 GiB: name fewer registers and locations")

// tupleCounts counts tuples of integers. A test may have millions of final
// states, so it packs them at about a byte a value, where a map of strings would
// take several times as much. The zero value is empty.
type tupleCounts struct {
	packed  []byte // the distinct tuples, end to end
	entries []entry
	table   []uint32 // open addressing: an index into entries plus one, or zero
	scratch []byte
}

type entry struct {
	start, end uint32
	count      int64
}

// A value from -smallBias+1 to smallBias-2 packs into one byte, and any other
// into a marker and four bytes. Byte order is then numeric order.
const (
	smallBias = 0x80
	veryLow   = 0x00
	veryHigh  = 0xff
)

var tupleSeed = maphash.MakeSeed()

func pack(key []byte, values []int32) []byte {
	for _, v := range values {
		switch {
		case v <= veryLow-smallBias:
			key = binary.BigEndian.AppendUint32(append(key, veryLow), uint32(v))
		case v >= veryHigh-smallBias:
			key = binary.BigEndian.AppendUint32(append(key, veryHigh), uint32(v))
		default:
			key = append(key, byte(v+smallBias))
		}
	}
	return key
}

func unpack(values []int32, key []byte) []int32 {
	for len(key) > 0 {
		if key[0] == veryLow || key[0] == veryHigh {
			values, key = append(values, int32(binary.BigEndian.Uint32(key[1:]))), key[5:]
		} else {
			values, key = append(values, int32(key[0])-smallBias), key[1:]
		}
	}
	return values
}

func (c *tupleCounts) key(e entry) []byte { return c.packed[e.start:e.end] }

// add counts a tuple, and returns its count until now.
func (c *tupleCounts) add(values []int32) (before int64, err error) {
	key := pack(c.scratch[:0], values)
	c.scratch = key
	if 2*len(c.entries) >= len(c.table) {
		c.grow()
	}
	cell := c.find(key)
	if *cell == 0 {
		start := len(c.packed)
		if start+32*len(c.entries) > maxTupleBytes {
			return 0, errTooManyStates
		}
		c.packed = append(c.packed, key...)
		c.entries = append(c.entries, entry{start: uint32(start), end: uint32(len(c.packed))})
		*cell = uint32(len(c.entries))
	}
	e := &c.entries[*cell-1]
	e.count++
	return e.count - 1, nil
}

// find returns the cell of the table that holds key, or the empty one for it.
func (c *tupleCounts) find(key []byte) *uint32 {
	for i := maphash.Bytes(tupleSeed, key); ; i++ {
		cell := &c.table[i&uint64(len(c.table)-1)]
		if *cell == 0 || bytes.Equal(c.key(c.entries[*cell-1]), key) {
			return cell
		}
	}
}

func (c *tupleCounts) grow() {
	c.table = make([]uint32, max(16, 2*len(c.table)))
	for i, e := range c.entries {
		*c.find(c.key(e)) = uint32(i + 1)
	}
}

// sort puts the tuples in numeric order. No more may be added.
func (c *tupleCounts) sort() {
	c.table = nil
	slices.SortFunc(c.entries, func(a, b entry) int { return bytes.Compare(c.key(a), c.key(b)) })
}

// merged yields the distinct tuples of several sorted sets in order, with their
// total counts. It reuses the slice that it yields.
func merged(sets []*tupleCounts) iter.Seq2[[]int32, int64] {
	return func(yield func([]int32, int64) bool) {
		var values []int32
		next := make([]int, len(sets))
		for {
			var least []byte
			found := false
			for i, c := range sets {
				if next[i] < len(c.entries) {
					if key := c.key(c.entries[next[i]]); !found || bytes.Compare(key, least) < 0 {
						least, found = key, true
					}
				}
			}
			if !found {
				return
			}
			var count int64
			for i, c := range sets {
				if next[i] < len(c.entries) && bytes.Equal(c.key(c.entries[next[i]]), least) {
					count += c.entries[next[i]].count
					next[i]++
				}
			}
			if values = unpack(values[:0], least); !yield(values, count) {
				return
			}
		}
	}
}
