package trace

import (
	"reflect"
	"strings"
)

// Detach returns a copy of f that shares no memory with it, not even a string's.
// A failure must outlive the execution whose memory it was made from.
func (f *Failure) Detach() *Failure {
	detach(reflect.ValueOf(&f).Elem())
	return f
}

// detach replaces all that v refers to by copies.
func detach(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		v.SetString(strings.Clone(v.String()))
	case reflect.Struct:
		for i := range v.NumField() {
			detach(v.Field(i))
		}
	case reflect.Pointer:
		if !v.IsNil() {
			fresh := reflect.New(v.Type().Elem())
			fresh.Elem().Set(v.Elem())
			v.Set(fresh)
			detach(v.Elem())
		}
	case reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.Zero(v.Type()), v))
		for i := range v.Len() {
			detach(v.Index(i))
		}
	}
}
