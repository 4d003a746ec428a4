package atomic

import (
	"reflect"
	"unsafe"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// LoadPointer returns *p.
func LoadPointer(p *unsafe.Pointer) unsafe.Pointer {
	return sim.LoadPointer(rt.Current().Thread, p, sim.SeqCst)
}

// StorePointer sets *p.
func StorePointer(p *unsafe.Pointer, v unsafe.Pointer) {
	g := rt.Current()
	g.Progress()
	sim.StorePointer(g.Thread, p, v, sim.SeqCst)
}

// SwapPointer sets *p and returns its old value.
func SwapPointer(p *unsafe.Pointer, v unsafe.Pointer) unsafe.Pointer {
	return update(func(t *sim.Thread) (unsafe.Pointer, bool) {
		old := sim.SwapPointer(t, p, v, sim.SeqCst)
		return old, old != v
	})
}

// CompareAndSwapPointer sets *p if it is old.
func CompareAndSwapPointer(p *unsafe.Pointer, old, new unsafe.Pointer) bool {
	return update(func(t *sim.Thread) (bool, bool) {
		ok := sim.CompareAndSwapPointer(t, p, old, new, sim.SeqCst, sim.SeqCst)
		return ok, ok && old != new
	})
}

// Pointer is an atomic *T.
type Pointer[T any] struct {
	_ [0]*T // keeps the instantiations from being convertible
	v unsafe.Pointer
}

// Load returns the value.
func (x *Pointer[T]) Load() *T { return (*T)(LoadPointer(&x.v)) }

// Store sets the value.
func (x *Pointer[T]) Store(v *T) { StorePointer(&x.v, unsafe.Pointer(v)) }

// Swap sets the value and returns the old one.
func (x *Pointer[T]) Swap(v *T) *T { return (*T)(SwapPointer(&x.v, unsafe.Pointer(v))) }

// CompareAndSwap sets the value if it is old.
func (x *Pointer[T]) CompareAndSwap(old, new *T) bool {
	return CompareAndSwapPointer(&x.v, unsafe.Pointer(old), unsafe.Pointer(new))
}

// Value is an atomic value of one consistent type.
type Value struct{ box Pointer[any] }

func unbox(p *any) any {
	if p == nil {
		return nil
	}
	return *p
}

// Load returns the value, or nil if there is none.
func (x *Value) Load() any { return unbox(x.box.Load()) }

func check(verb string, old *any, v any) {
	if v == nil {
		panic("sync/atomic: " + verb + " of nil value into Value")
	}
	if old != nil && reflect.TypeOf(*old) != reflect.TypeOf(v) {
		panic("sync/atomic: " + verb + " of inconsistently typed value into Value")
	}
}

// Store sets the value.
func (x *Value) Store(v any) {
	check("store", nil, v)
	// A store does not acquire, so its look at the old type must not either.
	g := rt.Current()
	check("store", (*any)(sim.LoadPointer(g.Thread, &x.box.v, sim.Serial)), v)
	x.box.Store(&v)
}

// Swap sets the value and returns the old one.
func (x *Value) Swap(v any) any {
	check("swap", nil, v)
	old := x.box.Swap(&v)
	if old != nil && reflect.TypeOf(*old) != reflect.TypeOf(v) {
		x.box.Store(old)
	}
	check("swap", old, v)
	return unbox(old)
}

// CompareAndSwap sets the value if it is old.
func (x *Value) CompareAndSwap(old, new any) bool {
	check("compare and swap", nil, new)
	if old != nil && reflect.TypeOf(old) != reflect.TypeOf(new) {
		panic("sync/atomic: compare and swap of inconsistently typed values")
	}
	for {
		current := x.box.Load()
		if check("compare and swap", current, new); unbox(current) != old {
			return false
		}
		if x.box.CompareAndSwap(current, &new) {
			return true
		}
	}
}
