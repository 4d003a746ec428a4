//go:build !amd64 || purego || race

package vmem

// tuned is false: every store is sync/atomic's, and the functions below only
// let the dropped branches type-check.
const tuned = false

func releaseUint32(*uint32, uint32)    {}
func releaseUint64(*uint64, uint64)    {}
func releaseInt64(*int64, int64)       {}
func releaseInt32(*int32, int32)       {}
func releaseUintptr(*uintptr, uintptr) {}
