package rt

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// ReadMap checks a read of m, and returns m. As for Go's race detector, a map is one location.
func ReadMap[M ~map[K]V, K comparable, V any](m M) M {
	read(pointerOf(m), 1)
	return m
}

// WriteMap checks a write to m, and returns m.
func WriteMap[M ~map[K]V, K comparable, V any](m M) M {
	change(pointerOf(m), 1)
	if len(m) > 0 && holdsAddresses(reflect.TypeFor[K]()) && running != nil {
		rankKeys(m)
	}
	return m
}

// keyOrder ranks the keys of one map by when they were added. Keys that hold
// addresses have no other order that is the same in every execution.
type keyOrder struct {
	ranks map[any]int
	next  int
}

// rankKeys ranks the keys that have arrived since the last write.
func rankKeys[K comparable, V any](m map[K]V) {
	if running.keys == nil {
		running.keys = map[unsafe.Pointer]*keyOrder{}
	}
	order := running.keys[pointerOf(m)]
	if order == nil {
		order = &keyOrder{ranks: map[any]int{}}
		running.keys[pointerOf(m)] = order
	}
	var arrivals []K
	for k := range m {
		if _, ok := order.ranks[k]; !ok {
			arrivals = append(arrivals, k)
		}
	}
	slices.SortFunc(arrivals, compareKeys)
	for _, k := range arrivals {
		order.ranks[k] = order.next
		order.next++
	}
}

func holdsAddresses(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Pointer, reflect.Chan, reflect.Interface, reflect.UnsafePointer, reflect.Uintptr:
		return true
	case reflect.Array:
		return holdsAddresses(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if holdsAddresses(t.Field(i).Type) {
				return true
			}
		}
	}
	return false
}

func compareKeys[K comparable](a, b K) int {
	return compareValues(reflect.ValueOf(a), reflect.ValueOf(b), 2)
}

// compareValues orders values by content, following pointers to the given depth.
func compareValues(a, b reflect.Value, depth int) int {
	switch {
	case a.Kind() != b.Kind() || !a.IsValid():
		return cmp.Compare(a.Kind(), b.Kind())
	case a.Type() != b.Type():
		return strings.Compare(a.Type().String(), b.Type().String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		return cmp.Or(cmp.Compare(real(a.Complex()), real(b.Complex())), cmp.Compare(imag(a.Complex()), imag(b.Complex())))
	}
	order := 0
	switch a.Kind() {
	case reflect.String:
		order = strings.Compare(a.String(), b.String())
	case reflect.Bool:
		if a.Bool() && !b.Bool() {
			order = 1
		} else if b.Bool() && !a.Bool() {
			order = -1
		}
	case reflect.Interface:
		order = compareValues(a.Elem(), b.Elem(), depth)
	case reflect.Pointer:
		if depth > 0 {
			order = compareValues(a.Elem(), b.Elem(), depth-1)
		}
	case reflect.Chan:
		if x, y := running.channels[a.UnsafePointer()], running.channels[b.UnsafePointer()]; x != nil && y != nil {
			order = cmp.Compare(x.id, y.id)
		}
	case reflect.Struct:
		for i := 0; i < a.NumField() && order == 0; i++ {
			order = compareValues(a.Field(i), b.Field(i), depth)
		}
	case reflect.Array:
		for i := 0; i < a.Len() && order == 0; i++ {
			order = compareValues(a.Index(i), b.Index(i), depth)
		}
	}
	return order
}

// MapRange is the state of a range over a map.
type MapRange[K comparable, V any] struct {
	m       map[K]V
	entries []entry[K, V]
}

type entry[K, V any] struct {
	key   K
	value V
	rank  int
}

// RangeMap starts a range over m, in an order that is the same in every
// execution. The other results declare the loop's variables.
func RangeMap[K comparable, V any](m map[K]V) (r MapRange[K, V], key K, value V) {
	var order *keyOrder
	if running != nil {
		order = running.keys[pointerOf(m)]
	}
	for k, v := range ReadMap(m) {
		e := entry[K, V]{k, v, math.MaxInt}
		if order != nil {
			if rank, ok := order.ranks[k]; ok {
				e.rank = rank
			}
		}
		r.entries = append(r.entries, e)
	}
	slices.SortFunc(r.entries, func(a, b entry[K, V]) int {
		if a.rank != b.rank {
			return cmp.Compare(a.rank, b.rank)
		}
		return compareKeys(a.key, b.key)
	})
	r.m = m
	return r, key, value
}

// Next starts a round, or reports false. The pointers may be nil.
func (r *MapRange[K, V]) Next(key *K, value *V) bool {
	ReadMap(r.m)
	for len(r.entries) > 0 {
		e := r.entries[0]
		r.entries = r.entries[1:]
		v, ok := r.m[e.key]
		if same := e.key; same != e.key { // a NaN cannot be looked up
			v, ok = e.value, len(r.m) > 0
		}
		if ok {
			put(key, e.key)
			put(value, v)
			return true
		}
	}
	return false
}
