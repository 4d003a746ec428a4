// Package maphash stands in for maphash.MakeSeed.
package maphash

import (
	"hash/maphash"
	"unsafe"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// MakeSeed returns a seed that is the same in every execution.
func MakeSeed() (seed maphash.Seed) {
	*(*uint64)(unsafe.Pointer(&seed)) = rt.Random() | 1 // zero means no seed
	return seed
}
