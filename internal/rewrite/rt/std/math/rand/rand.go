// Package rand stands in for math/rand. Each goroutine draws from its own
// stream, which is the same in every execution.
package rand

import (
	"math/rand"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

type source struct{}

func (source) Uint64() uint64 { return rt.Random() }
func (source) Int63() int64   { return int64(rt.Random() >> 1) }
func (source) Seed(int64)     {}

// global keeps no state of its own.
var global = rand.New(source{})

// The top-level functions.
var (
	ExpFloat64  = global.ExpFloat64
	Float32     = global.Float32
	Float64     = global.Float64
	Int         = global.Int
	Int31       = global.Int31
	Int31n      = global.Int31n
	Int63       = global.Int63
	Int63n      = global.Int63n
	Intn        = global.Intn
	NormFloat64 = global.NormFloat64
	Perm        = global.Perm
	Shuffle     = global.Shuffle
	Uint32      = global.Uint32
	Uint64      = global.Uint64
)

// Seed restarts the calling goroutine's stream.
func Seed(seed int64) { rt.Seed(uint64(seed)) }

// Read fills p.
func Read(p []byte) (n int, err error) { return rand.New(source{}).Read(rt.WriteSlice(p)) }
