// Package json stands in for the functions that encode and decode whole values, so that their accesses are checked.
package json

import (
	"encoding"
	"encoding/json"
	"reflect"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// Marshal is json.Marshal.
func Marshal(v any) ([]byte, error) {
	rt.ReadEncoded(v, encodesItself, isHidden)
	return json.Marshal(v)
}

// MarshalIndent is json.MarshalIndent.
func MarshalIndent(v any, prefix, indent string) ([]byte, error) {
	rt.ReadEncoded(v, encodesItself, isHidden)
	return json.MarshalIndent(v, prefix, indent)
}

// Unmarshal is json.Unmarshal.
func Unmarshal(data []byte, v any) (err error) {
	rt.Decode(v, func() { err = json.Unmarshal(rt.ReadSlice(data), v) })
	return err
}

func encodesItself(t reflect.Type) bool {
	p := reflect.PointerTo(t)
	return p.Implements(reflect.TypeFor[json.Marshaler]()) || p.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

func isHidden(f reflect.StructField) bool {
	return !f.IsExported() && (!f.Anonymous || f.Type.Kind() != reflect.Struct) || f.Tag.Get("json") == "-"
}
