package names

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// An object is a piece of memory whose type is known.
type object struct {
	base  unsafe.Pointer
	of    reflect.Type
	count int // of elements, or single

	stack []trace.Source // that allocated it, if known
	site  string         // that and its type
	nth   int            // among the things allocated there

	owner     *object // holds the reference by which it was first found
	ownerPath string

	shown   bool
	isValue bool   // a pointer to it is shown
	alias   string // what the code calls it where it uses it
	name    string
}

const single = -1

func (o *object) start() uintptr { return uintptr(o.base) }

func (o *object) end() uintptr { return o.start() + o.of.Size()*uintptr(max(o.count, 1)) }

// objects is sorted by address, and none overlap.
type objects []*object

func (all objects) search(address uintptr) int {
	i, _ := slices.BinarySearchFunc(all, address, func(o *object, a uintptr) int { return cmp.Compare(o.end()-1, a) })
	return i
}

func (all objects) find(p unsafe.Pointer) *object {
	if i := all.search(uintptr(p)); i < len(all) && all[i].start() <= uintptr(p) {
		return all[i]
	}
	return nil
}

// add returns the object that covers o's memory: o, in place of any parts of it,
// unless it is itself a part of one that is known.
func (all *objects) add(o *object) *object {
	if o.base == nil || o.of.Size() == 0 || o.count == 0 {
		return nil
	}
	first := all.search(o.start())
	last := first
	if known := all.find(o.base); known != nil && known.count == single && known.of == o.of && o.count != single {
		known.count = 1 // the allocation of a slice looked like that of one variable
	}
	for ; last < len(*all) && (*all)[last].start() < o.end(); last++ {
		if known := (*all)[last]; known.start() < o.start() || known.end() > o.end() || known.end()-known.start() == o.end()-o.start() {
			return known
		}
	}
	*all = slices.Replace(*all, first, last, o)
	return o
}

// isPrimitive reports whether t is a cell, a lock or the like, whose fields are not the user's.
func isPrimitive(t reflect.Type) bool {
	path := t.PkgPath()
	return isRuntimes(t) || strings.HasSuffix(path, "/vmem") || strings.HasSuffix("/"+path, "/sync") || strings.HasSuffix(path, "/atomic")
}

func isRuntimes(t reflect.Type) bool {
	return t.PkgPath() == "runtime" || strings.HasPrefix(t.PkgPath(), "internal/runtime/") || isMapGroup(t)
}

func isMapGroup(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && strings.Contains(t.String(), "map.group[")
}

// part returns the path to the size bytes at p, such as ".slots[1].next", the type of
// the variable there, and how far into that they are.
func (o *object) part(p unsafe.Pointer, size uintptr) (path string, t reflect.Type, offset uintptr) {
	t, offset = o.of, uintptr(p)-o.start()
	if o.count != single && !isMapGroup(t) {
		path, offset = fmt.Sprintf("[%d]", offset/t.Size()), offset%t.Size()
	}
	for !isPrimitive(t) {
		switch {
		case t.Kind() == reflect.Array && size <= t.Elem().Size():
			t = t.Elem()
			path, offset = path+fmt.Sprintf("[%d]", offset/t.Size()), offset%t.Size()
		case t.Kind() == reflect.Struct:
			field, ok := fieldAt(t, offset, size)
			if !ok {
				return path, t, offset
			}
			path, t, offset = path+"."+field.Name, field.Type, offset-field.Offset
		default:
			return path, t, offset
		}
	}
	return path, t, offset
}

func fieldAt(t reflect.Type, offset, size uintptr) (reflect.StructField, bool) {
	for field := range t.Fields() {
		if field.Offset <= offset && offset+size <= field.Offset+field.Type.Size() {
			return field, true
		}
	}
	return reflect.StructField{}, false
}

// mostFollowed bounds the values that one trace looks through for references.
const mostFollowed = 200_000

// A finder adds all that the known objects refer to.
type finder struct {
	all     *objects
	queue   []*object
	queued  map[*object]bool
	visited int
}

func (all *objects) follow(roots []*object) {
	f := finder{all: all, queued: map[*object]bool{}}
	for _, o := range roots {
		f.enqueue(o)
	}
	for i := 0; i < len(f.queue); i++ {
		o := f.queue[i]
		if isRuntimes(o.of) {
			continue
		}
		if o.count == single {
			f.value(o, "", reflect.NewAt(o.of, o.base).Elem())
		} else {
			f.elements(o, "", reflect.SliceAt(o.of, o.base, o.count))
		}
	}
}

func (f *finder) enqueue(o *object) {
	if o != nil && !f.queued[o] {
		f.queued[o], f.queue = true, append(f.queue, o)
	}
}

func (f *finder) elements(in *object, path string, v reflect.Value) {
	if v.Type().Elem().Kind() <= reflect.Complex128 {
		return
	}
	for i := 0; i < v.Len() && f.visited < mostFollowed; i++ {
		f.value(in, fmt.Sprintf("%s[%d]", path, i), v.Index(i))
	}
}

func (f *finder) value(in *object, path string, v reflect.Value) {
	if f.visited++; f.visited > mostFollowed {
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		// The runtime's own types may lie outside the heap, where reflect cannot go.
		if t := v.Type().Elem(); !strings.HasPrefix(t.PkgPath(), "runtime") && !strings.Contains(t.PkgPath(), "internal/sim") {
			f.found(in, path, &object{base: v.UnsafePointer(), of: t, count: single})
		}
	case reflect.Map, reflect.Chan:
		f.own(in, path, f.all.find(v.UnsafePointer()))
	case reflect.Slice:
		f.found(in, path, &object{base: v.UnsafePointer(), of: v.Type().Elem(), count: v.Cap()})
	case reflect.Interface:
		f.value(in, path, v.Elem())
	case reflect.Array:
		f.elements(in, path, v)
	case reflect.Struct:
		for field, value := range v.Fields() {
			if isPrimitive(v.Type()) {
				f.value(in, path, value)
			} else {
				f.value(in, path+"."+field.Name, value)
			}
		}
	}
}

func (f *finder) found(in *object, path string, o *object) {
	known := f.all.add(o)
	if known != nil && known.base == o.base {
		f.own(in, path, known)
	}
	f.enqueue(known)
}

func (f *finder) own(owner *object, path string, o *object) {
	if o != nil && o.owner == nil && !owner.isClosure() && !owner.ownedBy(o) {
		o.owner, o.ownerPath = owner, path
	}
}

// isClosure reports whether o is a function value, whose fields the compiler has named.
func (o *object) isClosure() bool {
	return o.of.Kind() == reflect.Struct && o.of.Name() == "" && o.of.NumField() > 0 && o.of.Field(0).Name == "F" && o.of.Field(0).Type.Kind() == reflect.Uintptr
}

func (o *object) ownedBy(other *object) bool {
	return o != nil && (o == other || o.owner.ownedBy(other))
}
