package automaton

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// Shown is a result as text, in which form results are both compared and reported.
// It is empty for a method that returns nothing.
type Shown string

// Tuple is the results of a method that has several, or none.
type Tuple []any

func (s Shown) asResult() object.Result { return object.Result{OK: true, Custom: s} }

// Settle replaces what an object's method returned by its text.
func Settle(r object.Result) object.Result {
	shown, _ := Show(r.Custom) // the text of an unfit result equals none that the model may give
	return shown.asResult()
}

// Show spells out a result's contents, through pointers. An error is its
// message, and a nil slice or map is an empty one.
func Show(result any) (Shown, error) {
	tuple, several := result.(Tuple)
	if !several {
		tuple = Tuple{result}
	}
	var s shower
	parts := make([]string, len(tuple))
	for i, part := range tuple {
		parts[i] = s.show(reflect.ValueOf(part))
	}
	return Shown(strings.Join(parts, ", ")), s.err
}

type shower struct {
	inside []reference // the references being followed
	err    error
}

func (s *shower) show(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Invalid:
		return "nil"
	case reflect.Interface:
		return s.show(v.Elem())
	case reflect.Pointer, reflect.Func, reflect.Chan, reflect.UnsafePointer:
		if v.IsNil() {
			return "nil"
		}
	}
	if v.CanInterface() {
		if err, ok := v.Interface().(error); ok {
			return "error " + strconv.Quote(err.Error())
		}
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Map, reflect.Slice:
		r := reference{address: v.Pointer(), of: v.Type()}
		if v.Kind() == reflect.Slice {
			r.capacity = v.Len()
		}
		if slices.Contains(s.inside, r) {
			s.err = errors.New("returns a value that contains itself, which cannot be compared")
			return "<cycle>"
		}
		s.inside = append(s.inside, r)
		defer func() { s.inside = s.inside[:len(s.inside)-1] }()
	}
	return s.contents(v)
}

func (s *shower) contents(v reflect.Value) string {
	var parts []string
	switch kind := v.Kind(); {
	case kind == reflect.Pointer:
		return "&" + s.show(v.Elem())
	case kind == reflect.Slice, kind == reflect.Array:
		for i := range v.Len() {
			parts = append(parts, s.show(v.Index(i)))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case kind == reflect.Map:
		for key, value := range v.Seq2() {
			parts = append(parts, s.show(key)+":"+s.show(value))
		}
		slices.Sort(parts)
		return "map[" + strings.Join(parts, " ") + "]"
	case kind == reflect.Struct:
		for i := range v.NumField() {
			parts = append(parts, v.Type().Field(i).Name+":"+s.show(v.Field(i)))
		}
		return v.Type().Name() + "{" + strings.Join(parts, " ") + "}"
	case kind == reflect.String:
		return strconv.Quote(v.String())
	// A String method is passed over, as it may leave something out.
	case kind == reflect.Bool:
		return fmt.Sprint(v.Bool())
	case v.CanInt():
		return fmt.Sprint(v.Int())
	case v.CanUint():
		return fmt.Sprint(v.Uint())
	case v.CanFloat():
		return fmt.Sprint(v.Float())
	case v.CanComplex():
		return fmt.Sprint(v.Complex())
	}
	s.err = fmt.Errorf("returns a %v, which cannot be compared", v.Type())
	return "<" + v.Type().String() + ">"
}
