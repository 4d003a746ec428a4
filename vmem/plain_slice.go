package vmem

import "unsafe"

// GetAll copies from the variables in src to dst, as many as the shorter holds, and
// returns how many. It is a [Plain.Get] of each, at the speed of the built-in copy.
func GetAll[T any](dst []T, src []Plain[T]) int {
	if simulated {
		for i := range min(len(dst), len(src)) {
			src[i].CopyTo(&dst[i])
		}
		return min(len(dst), len(src))
	}
	return copy(dst, bare(src))
}

// SetAll is the reverse of [GetAll]: a [Plain.Set] of each variable in dst.
func SetAll[T any](dst []Plain[T], src []T) int {
	if simulated {
		for i := range min(len(dst), len(src)) {
			dst[i].CopyFrom(&src[i])
		}
		return min(len(dst), len(src))
	}
	return copy(bare(dst), src)
}

// bare relies on a Plain[T] being laid out as a T.
func bare[T any](vars []Plain[T]) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(vars))), len(vars))
}

// ClearAll is a [Plain.Set] of each variable to the zero value, at the speed of the
// built-in clear.
func ClearAll[T any](vars []Plain[T]) {
	if simulated {
		zeroEach(vars)
		return
	}
	clear(vars)
}

//go:noinline
func zeroEach[T any](vars []Plain[T]) {
	var zero T
	for i := range vars {
		vars[i].Set(zero)
	}
}
