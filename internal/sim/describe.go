package sim

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unsafe"
)

// Values in traces are the same in every run, so pointers are numbered. They are
// formatted by reflection alone: a String method might touch simulated memory.

const (
	mostFields = 6
	mostRunes  = 24
)

func (tr *tracer) show(a *access, v value) string {
	switch {
	case a.shape == boxed:
		return tr.boxes[v.pointer]
	case a.shape == pointer:
		return tr.pointer(v.pointer)
	case a.signed && a.shape == word32:
		return strconv.Itoa(int(int32(v.word)))
	case a.signed:
		return strconv.FormatInt(int64(v.word), 10)
	case v.word >= 1<<24: // probably packed fields
		return fmt.Sprintf("%#x", v.word)
	}
	return strconv.FormatUint(v.word, 10)
}

func (tr *tracer) pointer(p unsafe.Pointer) string {
	if p == nil {
		return "nil"
	}
	if tr.pointers[p] == "" {
		tr.pointers[p] = fmt.Sprint("p", len(tr.pointers)+1)
	}
	return tr.pointers[p]
}

func describe[T any](tr *tracer, p *T) string { return tr.describe(reflect.ValueOf(p).Elem()) }

func (tr *tracer) describe(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Invalid:
		return "nil"
	case reflect.Interface:
		return tr.describe(v.Elem())
	case reflect.Pointer, reflect.UnsafePointer, reflect.Map, reflect.Chan, reflect.Func:
		return tr.pointer(v.UnsafePointer())
	case reflect.String:
		return fmt.Sprintf("%.*q", mostRunes, v.String())
	case reflect.Struct:
		return tr.list("{%s}", v.NumField(), v.Field)
	case reflect.Array:
		return tr.list("[%s]", v.Len(), v.Index)
	case reflect.Slice:
		return fmt.Sprintf("%s[:%d]", tr.pointer(v.UnsafePointer()), v.Len())
	case reflect.Bool:
		return fmt.Sprint(v.Bool())
	}
	switch {
	case v.CanInt():
		return fmt.Sprint(v.Int())
	case v.CanUint():
		return fmt.Sprint(v.Uint())
	case v.CanFloat():
		return fmt.Sprint(v.Float())
	}
	return fmt.Sprint(v.Complex())
}

func (tr *tracer) list(format string, n int, element func(int) reflect.Value) string {
	var parts []string
	for i := range min(n, mostFields) {
		parts = append(parts, tr.describe(element(i)))
	}
	if n > mostFields {
		parts = append(parts, "...")
	}
	return fmt.Sprintf(format, strings.Join(parts, " "))
}

// PointsTo says that the cell which t accesses next holds pointers to T.
func PointsTo[T any](t *Thread) {
	if t.run.tracer != nil {
		t.pointee = reflect.TypeFor[T]()
	}
}
