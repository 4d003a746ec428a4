package atomic

// integer is the implementation of the integer types.
type integer[T int32 | int64 | uint32 | uint64 | uintptr] struct{ v T }

// Load returns the value.
func (x *integer[T]) Load() T { return load(&x.v) }

// Store sets the value.
func (x *integer[T]) Store(v T) { store(&x.v, v) }

// Swap sets the value and returns the old one.
func (x *integer[T]) Swap(v T) T { return swap(&x.v, v) }

// CompareAndSwap sets the value if it is old.
func (x *integer[T]) CompareAndSwap(old, new T) bool { return compareAndSwap(&x.v, old, new) }

// Add adds and returns the sum.
func (x *integer[T]) Add(delta T) T { return add(&x.v, delta) }

// And clears bits and returns the old value.
func (x *integer[T]) And(mask T) T { return and(&x.v, mask) }

// Or sets bits and returns the old value.
func (x *integer[T]) Or(mask T) T { return or(&x.v, mask) }

// The integer types.
type (
	Int32   struct{ integer[int32] }
	Int64   struct{ integer[int64] }
	Uint32  struct{ integer[uint32] }
	Uint64  struct{ integer[uint64] }
	Uintptr struct{ integer[uintptr] }
)

// Each Load function returns the value.
var (
	LoadInt32   = load[int32]
	LoadInt64   = load[int64]
	LoadUint32  = load[uint32]
	LoadUint64  = load[uint64]
	LoadUintptr = load[uintptr]
)

// Each Store function sets the value.
var (
	StoreInt32   = store[int32]
	StoreInt64   = store[int64]
	StoreUint32  = store[uint32]
	StoreUint64  = store[uint64]
	StoreUintptr = store[uintptr]
)

// Each Swap function sets the value and returns the old one.
var (
	SwapInt32   = swap[int32]
	SwapInt64   = swap[int64]
	SwapUint32  = swap[uint32]
	SwapUint64  = swap[uint64]
	SwapUintptr = swap[uintptr]
)

// Each CompareAndSwap function sets the value if it is old.
var (
	CompareAndSwapInt32   = compareAndSwap[int32]
	CompareAndSwapInt64   = compareAndSwap[int64]
	CompareAndSwapUint32  = compareAndSwap[uint32]
	CompareAndSwapUint64  = compareAndSwap[uint64]
	CompareAndSwapUintptr = compareAndSwap[uintptr]
)

// Each Add function adds and returns the sum.
var (
	AddInt32   = add[int32]
	AddInt64   = add[int64]
	AddUint32  = add[uint32]
	AddUint64  = add[uint64]
	AddUintptr = add[uintptr]
)

// Each And function clears bits and returns the old value.
var (
	AndInt32   = and[int32]
	AndInt64   = and[int64]
	AndUint32  = and[uint32]
	AndUint64  = and[uint64]
	AndUintptr = and[uintptr]
)

// Each Or function sets bits and returns the old value.
var (
	OrInt32   = or[int32]
	OrInt64   = or[int64]
	OrUint32  = or[uint32]
	OrUint64  = or[uint64]
	OrUintptr = or[uintptr]
)

// Bool is an atomic boolean.
type Bool struct{ v uint32 }

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

// Load returns the value.
func (x *Bool) Load() bool { return load(&x.v) != 0 }

// Store sets the value.
func (x *Bool) Store(v bool) { store(&x.v, bit(v)) }

// Swap sets the value and returns the old one.
func (x *Bool) Swap(v bool) bool { return swap(&x.v, bit(v)) != 0 }

// CompareAndSwap sets the value if it is old.
func (x *Bool) CompareAndSwap(old, new bool) bool { return compareAndSwap(&x.v, bit(old), bit(new)) }
