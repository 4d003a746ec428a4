package rt

import (
	"fmt"
	"reflect"
	"slices"
	"unsafe"
)

// A walk checks the reads of a library that goes through a value by reflection.
type walk struct {
	seen map[[2]unsafe.Pointer]bool
	// skipsType and skipsField say what the library leaves alone. They are nil if it reads everything.
	skipsType  func(reflect.Type) bool
	skipsField func(reflect.StructField) bool
}

// ReadEncoded checks the reads of encoding v, apart from the types and fields that the encoder skips.
func ReadEncoded(v any, skipsType func(reflect.Type) bool, skipsField func(reflect.StructField) bool) {
	if g := current(); g != nil && !g.alone() {
		(&walk{skipsType: skipsType, skipsField: skipsField}).visit(reflect.ValueOf(v))
	}
}

// Formatted checks the reads of printing x as package fmt does, and returns x.
func Formatted[T any](x T) T {
	if g := current(); g != nil && !g.alone() {
		v := reflect.ValueOf(x)
		// Only the outermost pointer is followed, and only to a composite value.
		if v.Kind() == reflect.Pointer && !printsItself(v.Type()) &&
			slices.Contains([]reflect.Kind{reflect.Struct, reflect.Array, reflect.Slice, reflect.Map}, v.Elem().Kind()) {
			v = v.Elem()
		}
		(&walk{skipsType: func(t reflect.Type) bool { return t.Kind() == reflect.Pointer || printsItself(t) }}).visit(v)
	}
	return x
}

func printsItself(t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[error]()) || t.Implements(reflect.TypeFor[fmt.Stringer]()) ||
		t.Implements(reflect.TypeFor[fmt.Formatter]()) || t.Implements(reflect.TypeFor[fmt.GoStringer]())
}

// ReadCompared checks the reads of comparing a and b deeply.
func ReadCompared(a, b any) {
	if g := current(); g != nil && !g.alone() {
		new(walk).visit(reflect.ValueOf(a), reflect.ValueOf(b))
	}
}

// visit walks one value, or two side by side for as long as they have one shape.
func (w *walk) visit(values ...reflect.Value) {
	a, b := values[0], values[len(values)-1]
	if !a.IsValid() || !b.IsValid() || a.Type() != b.Type() || w.skipsType != nil && w.skipsType(a.Type()) {
		return
	}
	descend := func(part func(reflect.Value) reflect.Value) {
		w.visit([]reflect.Value{part(a), part(b)}[:len(values)]...)
	}
	kind := a.Kind()
	for _, v := range values {
		if v.CanAddr() && kind != reflect.Struct && kind != reflect.Array {
			read(v.Addr().UnsafePointer(), v.Type().Size())
		}
	}
	if kind == reflect.Pointer || kind == reflect.Map || kind == reflect.Slice {
		if a.IsNil() || b.IsNil() || len(values) == 2 && a.UnsafePointer() == b.UnsafePointer() || !w.enter(a, b) {
			return
		}
	}
	switch kind {
	case reflect.Pointer, reflect.Interface:
		descend(reflect.Value.Elem)
	case reflect.Struct:
		for i := range a.NumField() {
			if w.skipsField == nil || !w.skipsField(a.Type().Field(i)) {
				descend(func(v reflect.Value) reflect.Value { return v.Field(i) })
			}
		}
	case reflect.Slice, reflect.Array:
		if element := a.Type().Elem(); kind == reflect.Slice && element.Kind() <= reflect.Complex128 && element.NumMethod() == 0 && a.Len() == b.Len() {
			// Numbers lead nowhere, so one check covers them all.
			read(a.UnsafePointer(), uintptr(a.Len())*element.Size())
			read(b.UnsafePointer(), uintptr(b.Len())*element.Size())
			return
		}
		for i := 0; i < a.Len() && a.Len() == b.Len(); i++ {
			descend(func(v reflect.Value) reflect.Value { return v.Index(i) })
		}
	case reflect.Map:
		read(a.UnsafePointer(), 1)
		read(b.UnsafePointer(), 1)
		keys := a.MapKeys()
		slices.SortFunc(keys, func(x, y reflect.Value) int { return compareValues(x, y, 0) })
		for _, key := range keys {
			descend(func(v reflect.Value) reflect.Value { return v.MapIndex(key) })
		}
	}
}

// enter reports whether the walk reaches a pair of references for the first time.
func (w *walk) enter(a, b reflect.Value) bool {
	pair := [2]unsafe.Pointer{a.UnsafePointer(), b.UnsafePointer()}
	if w.seen == nil {
		w.seen = map[[2]unsafe.Pointer]bool{}
	}
	first := !w.seen[pair]
	w.seen[pair] = true
	return first
}

// Decode calls decode, which fills in what target points to, and checks writes
// to the bytes that it changed there, or to the map that is there.
func Decode(target any, decode func()) {
	g, v := current(), reflect.ValueOf(target)
	if g == nil || g.alone() || v.Kind() != reflect.Pointer || v.IsNil() {
		decode()
		return
	}
	if m := v.Elem(); m.Kind() == reflect.Map {
		change(m.UnsafePointer(), 1)
	}
	memory := unsafe.Slice((*byte)(v.UnsafePointer()), v.Type().Elem().Size())
	old, start := slices.Clone(memory), g.Point()
	if decode(); g.Point() != start {
		return // the user's own decoding synchronised, so others may have written
	}
	for i := range memory {
		if memory[i] != old[i] {
			change(unsafe.Pointer(&memory[i]), 1)
		}
	}
}
