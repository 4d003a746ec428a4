// Package rand stands in for math/rand/v2. Each goroutine draws from its own
// stream, which is the same in every execution.
package rand

import (
	"math/rand/v2"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

type source struct{}

func (source) Uint64() uint64 { return rt.Random() }

// global keeps no state of its own.
var global = rand.New(source{})

// The top-level functions.
var (
	ExpFloat64  = global.ExpFloat64
	Float32     = global.Float32
	Float64     = global.Float64
	Int         = global.Int
	Int32       = global.Int32
	Int32N      = global.Int32N
	Int64       = global.Int64
	Int64N      = global.Int64N
	IntN        = global.IntN
	NormFloat64 = global.NormFloat64
	Perm        = global.Perm
	Shuffle     = global.Shuffle
	Uint        = global.Uint
	Uint32      = global.Uint32
	Uint32N     = global.Uint32N
	Uint64      = global.Uint64
	Uint64N     = global.Uint64N
	UintN       = global.UintN
)

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// N returns a number in [0, n).
func N[T integer](n T) T {
	if n <= 0 {
		panic("invalid argument to N")
	}
	return T(global.Uint64N(uint64(n)))
}
