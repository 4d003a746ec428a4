package rt

import "unsafe"

// Read checks a read of *p, and returns p.
func Read[T any](p *T) *T {
	read(unsafe.Pointer(p), unsafe.Sizeof(*p))
	return p
}

// Write checks a write to *p that follows at once, and returns p.
func Write[T any](p *T) *T {
	if g := write(unsafe.Pointer(p), unsafe.Sizeof(*p)); g != nil {
		g.watch(unsafe.Pointer(p), unsafe.Sizeof(*p))
	}
	return p
}

// WriteLater checks a write to *p that is not next to the check, and returns p.
func WriteLater[T any](p *T) *T {
	change(unsafe.Pointer(p), unsafe.Sizeof(*p))
	return p
}

// Fresh checks a write to *p whose effect on a waiting loop is accounted for
// elsewhere, and returns p.
func Fresh[T any](p *T) *T {
	write(unsafe.Pointer(p), unsafe.Sizeof(*p))
	return p
}

// Borrow checks a write to a variable of the standard library, which the next
// execution undoes, and returns p.
func Borrow[T any](p *T) *T {
	old := *p
	AtReset(func() { *p = old })
	return WriteLater(p)
}

// Set returns a function that assigns to *p.
func Set[T any](p *T) func(T) { return func(v T) { *Write(p) = v } }

// Then makes checks that had to wait until v was computed, and returns v.
func Then[T any](v T, checks func()) T {
	checks()
	return v
}

type recentRead struct {
	p    unsafe.Pointer
	size uintptr
	step int
}

func read(p unsafe.Pointer, size uintptr) {
	if g := current(); g != nil && p != nil && !g.alone() {
		g.share()
		// Between two steps, reading the same memory again can find no new race.
		now, recent := recentRead{p, size, g.Point().Index}, &g.recent[mix(uint64(uintptr(p)), 0)%uint64(len(g.recent))]
		if *recent != now {
			*recent = now
			g.ReadMemory(p, size)
		}
	}
}

// timeSlice is how many reads a goroutine may make before others can be scheduled.
const timeSlice = 50_000

// share lets a sample reach the write that a racy, counting loop waits for.
func (g *Goroutine) share() {
	if !g.execution.begun && g.first {
		return // which initialisers run differs between executions
	}
	if g.reads++; g.reads == timeSlice {
		defer Current().Begin("").End()
		g.Signal()
	}
}

func write(p unsafe.Pointer, size uintptr) *Goroutine {
	g := current()
	if g == nil || p == nil || size == 0 {
		return nil
	}
	if !g.alone() {
		g.WriteMemory(p, size)
	}
	return g
}

func change(p unsafe.Pointer, size uintptr) {
	if g := write(p, size); g != nil {
		g.Progress()
	}
}

func extent[E any](s []E) (unsafe.Pointer, uintptr) {
	var element *E
	return unsafe.Pointer(unsafe.SliceData(s)), uintptr(len(s)) * unsafe.Sizeof(*element)
}

// ReadSlice checks a read of every element of s, and returns s.
func ReadSlice[S ~[]E, E any](s S) S {
	read(extent(s))
	return s
}

// WriteSlice checks a write to every element of s, and returns s.
func WriteSlice[S ~[]E, E any](s S) S {
	change(extent(s))
	return s
}

// ExtendSlice checks the write with which a library starts to append to s, and returns s.
func ExtendSlice[S ~[]E, E any](s S) S {
	write(extent(s[len(s):min(len(s)+1, cap(s))]))
	return s
}

// ReadPrefix checks a read of the first n bytes of s, and returns s.
func ReadPrefix(s []byte, n int) []byte {
	ReadSlice(s[:min(n, len(s))])
	return s
}

// WritePrefix checks a write to the first n bytes of s, and returns s.
func WritePrefix(s []byte, n int) []byte {
	WriteSlice(s[:min(n, len(s))])
	return s
}

// Copy is the built-in copy.
func Copy[E any](to, from []E) int {
	n := min(len(to), len(from))
	return copy(WriteSlice(to[:n]), ReadSlice(from[:n]))
}

// Bytes converts the string operand of copy or append.
func Bytes[S ~string | ~[]byte](s S) []byte { return []byte(s) }

// Growing checks the reads of an append of n elements to s, and returns s.
func Growing[S ~[]E, E any](s S, n int) S {
	if len(s)+n > cap(s) {
		ReadSlice(s)
	}
	return s
}

// Appended checks the writes of an append of n elements that gave s, and returns s.
func Appended[S ~[]E, E any](s S, n int) S {
	WriteSlice(s[len(s)-n:])
	return s
}

// AppendSlice is append(s, more...).
func AppendSlice[S ~[]E, E any](s S, more []E) S {
	if Growing(s, len(more)); len(s)+len(more) <= cap(s) {
		WriteSlice(s[len(s) : len(s)+len(more)])
	}
	return append(s, ReadSlice(more)...)
}

// SliceRange is the state of a range over a slice.
type SliceRange[E any] struct {
	items []E
	next  int
}

// RangeSlice starts a range over s. The other results declare the loop's variables.
func RangeSlice[E any](s []E) (r SliceRange[E], index int, element E) {
	return SliceRange[E]{items: s}, 0, element
}

// Next starts a round, or reports false. The pointers may be nil.
func (r *SliceRange[E]) Next(index *int, element *E) bool {
	if r.next == len(r.items) {
		return false
	}
	put(index, r.next)
	*element = *Read(&r.items[r.next])
	r.next++
	return true
}

func put[T any](p *T, v T) {
	if p != nil {
		*p = v
	}
}
