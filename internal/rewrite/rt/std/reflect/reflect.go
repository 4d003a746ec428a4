// Package reflect stands in for the function of that package through which assertions read memory.
package reflect

import (
	"reflect"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// DeepEqual is reflect.DeepEqual.
func DeepEqual(a, b any) bool {
	rt.ReadCompared(a, b)
	return reflect.DeepEqual(a, b)
}
