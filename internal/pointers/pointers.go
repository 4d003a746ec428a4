// Package pointers tells which types the garbage collector must look inside.
package pointers

import "reflect"

// In reports whether a value of type T can keep memory alive.
func In[T any]() bool { return in(reflect.TypeFor[T]()) }

func in(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() > 0 && in(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if in(field.Type) {
				return true
			}
		}
		return false
	}
	return t.Kind() > reflect.Complex128 // the kinds up to it are the booleans and numbers
}
