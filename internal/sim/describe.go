package sim

import (
	"fmt"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/names"
)

// Addresses differ between runs, so a pointer is shown by the name of its object.
// Values are formatted by reflection alone: a String method might touch
// simulated memory.

const (
	mostFields = 6
	mostRunes  = 24
)

// PointsTo says that the cell which t accesses next holds pointers to T.
//
//go:norace
func PointsTo[T any](t *Thread) {
	if t.run.tracer != nil {
		t.pointee = reflect.TypeFor[T]()
	}
}

// Allocated lets a trace name a new variable of type of or, unless count is negative,
// so many in a row.
func (t *Thread) Allocated(p unsafe.Pointer, of reflect.Type, count int) {
	if tr := t.run.tracer; tr != nil {
		if from := tr.caller(callers()); !from.ranging {
			tr.book.Allocated(p, of, count, from.stack)
		}
	}
}

// Introduce lets a trace name the object that value points to, and all that it refers to.
func (t *Thread) Introduce(value any) {
	if tr := t.run.tracer; tr != nil {
		tr.describe(reflect.ValueOf(value))
	}
}

// show formats a value of the cell that t is accessing, by way of callee.
func (tr *tracer) show(t *Thread, callee string, v value) string {
	switch a := &t.access; {
	case a.shape == boxed:
		return tr.boxes[v.pointer]
	case a.shape == pointer && uintptr(v.pointer)&1 != 0 && strings.Contains(callee, "(*MarkedPointer["):
		if p := unsafe.Add(v.pointer, -1); p != unsafe.Pointer(&MarkedNil) {
			return tr.pointer(p, t.pointee) + " (marked)"
		}
		return "nil (marked)"
	case a.shape == pointer:
		return tr.pointer(v.pointer, t.pointee)
	case strings.Contains(callee, "(*Bool)."):
		return strconv.FormatBool(v.word != 0)
	case a.signed && a.shape == word32:
		return strconv.Itoa(int(int32(v.word)))
	case a.signed:
		return strconv.FormatInt(int64(v.word), 10)
	case v.word >= 1<<32: // probably packed fields
		return fmt.Sprintf("%#x", v.word)
	}
	return strconv.FormatUint(v.word, 10)
}

// MarkedNil is what a vmem.MarkedPointer points into when it holds nil and a mark.
var MarkedNil uint16

// Names are known only at the end, so until then a text holds a pointer's number
// between two zero bytes.
var pointerMark = regexp.MustCompile("\x00([0-9]+)\x00")

// pointer shows p, which points to a to unless that is nil.
func (tr *tracer) pointer(p unsafe.Pointer, to reflect.Type) string {
	if p == nil {
		return "nil"
	}
	if to == nil {
		return tr.reference(p, "pointer")
	}
	if tr.book.Points(p, to); to.Kind() <= reflect.Complex128 || to.Kind() == reflect.String {
		return "&" + tr.describe(reflect.NewAt(to, p).Elem())
	}
	return tr.mark(names.Use{Address: p, Size: max(to.Size(), 1), Reference: "pointer"})
}

// reference shows a channel, a map or the like.
func (tr *tracer) reference(p unsafe.Pointer, kind string) string {
	if p == nil {
		return "nil"
	}
	return tr.mark(names.Use{Address: p, Size: 1, Reference: kind})
}

func (tr *tracer) mark(use names.Use) string {
	tr.pointers = append(tr.pointers, use)
	return fmt.Sprintf("\x00%d\x00", len(tr.pointers)-1)
}

func describe[T any](tr *tracer, p *T) string { return tr.describe(reflect.ValueOf(p).Elem()) }

func (tr *tracer) describe(v reflect.Value) string { return tr.describeTo(3, v) }

// describeTo goes only so deep, since a slice may hold itself.
func (tr *tracer) describeTo(depth int, v reflect.Value) string {
	switch v.Kind() {
	case reflect.Invalid:
		return "nil"
	case reflect.Interface:
		return tr.describeTo(depth, v.Elem())
	case reflect.Pointer:
		if !v.IsNil() && v.Type().String() == "*errors.errorString" {
			return tr.describe(v.Elem().Field(0))
		}
		return tr.pointer(v.UnsafePointer(), v.Type().Elem())
	case reflect.UnsafePointer:
		return tr.pointer(v.UnsafePointer(), nil)
	case reflect.Map, reflect.Chan, reflect.Func:
		return tr.reference(v.UnsafePointer(), v.Kind().String())
	case reflect.String:
		return fmt.Sprintf("%.*q", mostRunes, v.String())
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[time.Time]() && v.CanAddr() {
			return (*time.Time)(v.Addr().UnsafePointer()).UTC().Format("15:04:05.999999999")
		}
		return tr.list(depth, "{%s}", v.NumField(), v.Field)
	case reflect.Array, reflect.Slice:
		if v.Len() > v.Cap() { // an append is halfway through
			return "[...]"
		}
		if v.Kind() == reflect.Slice { // append does not say what type it allocates
			tr.book.Allocated(v.UnsafePointer(), v.Type().Elem(), v.Cap(), nil)
		}
		return tr.list(depth, "[%s]", v.Len(), v.Index)
	case reflect.Bool:
		return fmt.Sprint(v.Bool())
	}
	switch {
	case v.Type() == reflect.TypeFor[time.Duration]():
		return time.Duration(v.Int()).String()
	case v.CanInt():
		return fmt.Sprint(v.Int())
	case v.CanUint():
		return fmt.Sprint(v.Uint())
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits())
	}
	return fmt.Sprint(v.Complex())
}

func (tr *tracer) list(depth int, format string, n int, element func(int) reflect.Value) string {
	var parts []string
	for i := 0; i < min(n, mostFields) && depth > 0; i++ {
		parts = append(parts, tr.describeTo(depth-1, element(i)))
	}
	if n > len(parts) {
		parts = append(parts, "...")
	}
	return fmt.Sprintf(format, strings.Join(parts, " "))
}
