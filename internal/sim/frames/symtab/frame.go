package symtab

import "slices"

// Offsets in a frame count from the stack pointer at the function's entry. These
// two are the same on amd64 and arm64.
const (
	LocalsEnd = -8 // a saved frame pointer and a return address follow
	ArgsStart = 8
)

// Extent is a run of bytes in a frame.
type Extent struct{ Offset, Size int }

// Args returns the part of the caller's frame that belongs to f: the arguments
// and results that are passed there, and homes for the arguments that are not.
func (f Func) Args() Extent { return Extent{ArgsStart, int(f.record.argsSize)} }

// PointerLocals returns the part of the frame that holds the variables with
// pointers in them. All the others lie below it.
func (f Func) PointerLocals() Extent {
	size := 8 * int(Read[int32](f.data(localPointers)+4))
	return Extent{LocalsEnd - size, size}
}

// Objects returns the variables that have pointers in them and whose address is
// taken, lowest first.
func (f Func) Objects() []Extent {
	data := f.data(stackObjects)
	if data == 0 {
		return nil
	}
	objects := make([]Extent, Read[uintptr](data))
	for i := range objects {
		r := Read[[4]int32](data + 8 + 16*uintptr(i))
		if objects[i] = (Extent{ArgsStart + int(r[0]), int(r[1])}); r[0] < 0 {
			objects[i].Offset = LocalsEnd + int(r[0])
		}
	}
	return objects
}

// OpenDefers returns what a panic reads to find the deferred calls that were
// compiled in line: a byte of flags, and the closures, which lie at the end of the locals.
func (f Func) OpenDefers() []Extent {
	data := f.data(openDefers)
	if data == 0 {
		return nil
	}
	varint := func() (n int) {
		for shift, more := 0, true; more; shift += 7 {
			b := Read[byte](data)
			n, more, data = n|int(b&0x7f)<<shift, b >= 0x80, data+1
		}
		return n
	}
	flags, closures := varint(), varint()
	return []Extent{{LocalsEnd - flags, 1}, {LocalsEnd - closures, min(closures, 8*8)}}
}

// The marks in the list of arguments that tracebacks print.
const (
	endOfArguments = 0xff
	startOfGroup   = 0xfe
	endOfGroup     = 0xfd
	firstMark      = 0xf0 // the others stand for something left out
)

// Parameters returns the places of scalars that make up f's parameters, and
// whether those are all.
func (f Func) Parameters() (places []Extent, all bool) {
	data := f.data(argumentInfo)
	if data == 0 {
		return nil, f.record.argsSize == 0
	}
	// The list leaves out the first parameter of whatever looks generic.
	all = !slices.Contains([]byte(f.Name()), '[')
	for ; Read[byte](data) != endOfArguments; data++ {
		switch b := Read[byte](data); {
		case b < firstMark:
			data++
			places = append(places, Extent{ArgsStart + int(b), int(Read[byte](data))})
		case b != startOfGroup && b != endOfGroup:
			all = false
		}
	}
	return places, all
}
