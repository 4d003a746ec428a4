//go:build !amd64 && !arm64

package contender

import "github.com/viewfront/viewfront/bench/internal/workload"

// lscq needs a 128-bit compare-and-swap.
const haveLSCQ = false

var lscqWords func(setup) workload.Pipe
