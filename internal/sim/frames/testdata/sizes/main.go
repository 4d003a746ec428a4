// Sizes checks AccessSize on every kind of value, reached in every kind of way.
package main

import (
	"fmt"
	"os"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/frames"
	"github.com/viewfront/viewfront/internal/sim/frames/testdata/hooks"
)

var failed bool

// expect runs f, which must access size bytes at an address.
//
//go:norace
//go:noinline
func expect(name string, at unsafe.Pointer, size uintptr, f func()) {
	var got []int
	hooks.OnAccess = func(pc, address uintptr, _ bool) {
		if address == uintptr(at) {
			got = append(got, frames.AccessSize(pc))
		}
	}
	f()
	hooks.OnAccess = nil
	ok := len(got) > 0
	for _, n := range got {
		ok = ok && n == int(size)
	}
	if !ok {
		fmt.Printf("%s: got sizes %v, want %d\n", name, got, size)
		failed = true
	}
}

type holder[T any] struct {
	before byte
	field  T
	after  byte
	array  [5]T
	slice  []T
	rows   []struct {
		_ [5]int
		v T
	}
	_   [1 << 16]byte
	far T
}

var (
	two  = 2
	kept any
)

//go:noinline
func keep[T any](T) {}

func check[T any](v T) {
	h := &holder[T]{slice: make([]T, 4)}
	h.rows = append(h.rows, make([]struct {
		_ [5]int
		v T
	}, 3)...)
	kept = h
	try := func(how string, at *T, f func()) {
		expect(fmt.Sprintf("%T, %s", v, how), unsafe.Pointer(at), unsafe.Sizeof(v), f)
	}
	var zero T
	try("field", &h.field, func() { h.before = 1; h.field = v; h.after = 1; keep(h.field) })
	try("zero", &h.field, func() { h.field = *new(T); h.field = zero })
	try("far field", &h.far, func() { h.far = v; keep(h.far) })
	try("array", &h.array[2], func() { h.array[two] = v; keep(h.array[two]) })
	try("slice", &h.slice[2], func() { h.slice[two] = v; keep(h.slice[two]) })
	try("next element", &h.slice[3], func() { h.slice[two+1] = v; keep(h.slice[two+1]) })
	try("row", &h.rows[2].v, func() { h.rows[two].v = v; keep(h.rows[two].v) })
	try("swap", &h.slice[2], func() { s := h.slice; s[0], s[two] = s[two], s[0] })
	try("loop", &h.slice[2], func() {
		s := h.slice
		for i := range s {
			s[i] = v
		}
		for _, e := range s {
			keep(e)
		}
	})
}

var (
	small  int16
	text   string
	list   []int
	signed int32
)

func main() {
	check(true)
	check(int8(1))
	check(uint16(1))
	check(int32(1))
	check(1)
	check(float32(1))
	check(1.5)
	check(complex64(1))
	check(1i)
	check(new(int))
	check("text")
	check[any](1)
	check([]int{1})
	check(map[int]int{})
	check(func() {})
	check(struct{ s string }{"text"})
	check([1]uint16{1})
	expect("global", unsafe.Pointer(&small), 2, func() { small++; small = 7; keep(int(small)) })
	expect("extended", unsafe.Pointer(&signed), 4, func() { signed |= 4; keep(int64(signed)); keep(float64(signed)) })
	expect("constant", unsafe.Pointer(&text), 16, func() { text = "constant"; text = "" })
	expect("length", unsafe.Pointer(&list), 16, func() { keep(len(list)) })
	expect("capacity", unsafe.Pointer(&list), 24, func() { keep(cap(list)); list = nil })
	if failed {
		os.Exit(1)
	}
}
