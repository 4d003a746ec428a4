// Package slices stands in for the functions of package slices that touch only
// some elements, or touch them later.
package slices

import (
	"iter"
	"slices"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// All is slices.All.
func All[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, *rt.Read(&s[i])); i++ {
		}
	}
}

// Backward is slices.Backward.
func Backward[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := len(s) - 1; i >= 0 && yield(i, *rt.Read(&s[i])); i-- {
		}
	}
}

// Values is slices.Values.
func Values[S ~[]E, E any](s S) iter.Seq[E] {
	return func(yield func(E) bool) { All(s)(func(_ int, e E) bool { return yield(e) }) }
}

// Delete is slices.Delete.
func Delete[S ~[]E, E any](s S, i, j int) S {
	if i < j {
		rt.WriteSlice(s[i:])
	}
	return slices.Delete(s, i, j)
}

// DeleteFunc is slices.DeleteFunc.
func DeleteFunc[S ~[]E, E any](s S, del func(E) bool) S {
	kept := 0
	for i, e := range All(s) {
		if del(e) {
			continue
		}
		if kept < i {
			*rt.Write(&s[kept]) = e
		}
		kept++
	}
	return Delete(s, kept, len(s))
}

// Insert is slices.Insert.
func Insert[S ~[]E, E any](s S, i int, v ...E) S {
	if rt.Growing(s, len(v)); len(v) > 0 && len(s)+len(v) <= cap(s) {
		rt.WriteSlice(s[i : len(s)+len(v)])
	}
	return slices.Insert(s, i, rt.ReadSlice(v)...)
}
