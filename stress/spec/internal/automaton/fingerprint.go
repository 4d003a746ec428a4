package automaton

import (
	"cmp"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
)

// fingerprint returns a string that two values share only if no calls can tell
// them apart. Where it cannot be sure of that it reports false, and the state
// merely goes unrecognised when it is reached again.
func fingerprint(value any) (key string, faithful bool) {
	p := printer{numbers: map[reference]int{}}
	p.value(reflect.ValueOf(&value).Elem())
	// Contents do not show that a slice or pointer leads into the middle of another's memory.
	slices.SortFunc(p.memory, func(a, b extent) int { return cmp.Compare(a.start, b.start) })
	for i := 1; i < len(p.memory); i++ {
		p.opaque = p.opaque || p.memory[i].start < p.memory[i-1].end
	}
	return string(p.key), !p.opaque
}

type printer struct {
	key     []byte
	numbers map[reference]int // in the order met
	memory  []extent
	opaque  bool
}

type reference struct {
	address  uintptr
	capacity int
	of       reflect.Type
}

type extent struct{ start, end uintptr }

func (p *printer) word(n uint64) { p.key = binary.AppendUvarint(p.key, n) }

func (p *printer) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Bool:
		p.flag(v.Bool())
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		p.word(uint64(v.Int()))
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64, reflect.Uintptr:
		p.word(v.Uint())
	case reflect.Float32, reflect.Float64:
		p.word(math.Float64bits(v.Float()))
	case reflect.Complex64, reflect.Complex128:
		p.word(math.Float64bits(real(v.Complex())))
		p.word(math.Float64bits(imag(v.Complex())))
	case reflect.String:
		p.word(uint64(v.Len()))
		p.key = append(p.key, v.String()...)
	case reflect.Array:
		p.elements(v)
	case reflect.Struct:
		for i := range v.NumField() {
			p.value(v.Field(i))
		}
	default:
		if !p.flag(v.IsNil()) {
			p.referent(v)
		}
	}
}

func (p *printer) flag(set bool) bool {
	if set {
		p.word(1)
	} else {
		p.word(0)
	}
	return set
}

func (p *printer) elements(v reflect.Value) {
	for i := range v.Len() {
		p.value(v.Index(i))
	}
}

func (p *printer) referent(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface:
		p.word(uint64(reflect.ValueOf(v.Elem().Type()).Pointer()))
		p.value(v.Elem())
	case reflect.Pointer:
		if p.isNew(v, 1, v.Type().Elem().Size()) {
			p.value(v.Elem())
		}
	case reflect.Slice:
		p.word(uint64(v.Len()))
		p.word(uint64(v.Cap()))
		if p.isNew(v, v.Cap(), v.Type().Elem().Size()) {
			p.elements(v.Slice(0, v.Cap())) // a reslice can bring back what lies beyond the length
		}
	case reflect.Map:
		if p.isNew(v, 0, 0) {
			p.entries(v)
		}
	default: // a function, a channel or an unsafe.Pointer
		p.opaque = true
	}
}

// isNew prints which reference v is, and reports whether this is its first sight.
func (p *printer) isNew(v reflect.Value, count int, size uintptr) bool {
	r := reference{v.Pointer(), count, v.Type()}
	n, known := p.numbers[r]
	if !known {
		n = len(p.numbers)
		p.numbers[r] = n
		length := uintptr(count) * size
		if v.Kind() == reflect.Map {
			length = 1 // so that one map under two types counts as an overlap
		}
		if length > 0 {
			p.memory = append(p.memory, extent{r.address, r.address + length})
		}
	}
	p.word(uint64(n))
	return !known
}

func (p *printer) entries(m reflect.Value) {
	type entry struct {
		key   string
		value reflect.Value
	}
	var entries []entry
	for key, value := range m.Seq2() {
		k := printer{numbers: map[reference]int{}}
		k.value(key)
		p.opaque = p.opaque || k.opaque || len(k.numbers) > 0 // pointers have no order
		entries = append(entries, entry{string(k.key), value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
	p.word(uint64(len(entries)))
	for _, e := range entries {
		p.key = append(p.key, e.key...)
		p.value(e.value)
	}
}
