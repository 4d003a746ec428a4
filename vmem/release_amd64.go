//go:build !purego && !race

package vmem

// tuned says that stores weaker than SeqCst are plain MOVs, which x86 orders as
// releases, rather than sync/atomic's XCHG. They are assembly so that the
// compiler can neither drop them nor move other accesses across them.
const tuned = true

//go:noescape
func releaseUint32(p *uint32, v uint32)

//go:noescape
func releaseUint64(p *uint64, v uint64)

//go:noescape
func releaseInt64(p *int64, v int64)

//go:noescape
func releaseInt32(p *int32, v int32)

//go:noescape
func releaseUintptr(p *uintptr, v uintptr)
