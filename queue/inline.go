package queue

// The compiler hands a package's importers the bodies of only those vmem methods
// that it has inlined here, and it compiles generic code only when instantiated.
// Without these lines, a user who does not import vmem gets a call for each
// atomic access. The linker drops them.
var (
	_ Ring[int]
	_ SPSC[int]
	_ Unbounded[int]
	_ MichaelScott[int]
	_ HerlihyWing[int]
	_ Deque[int]
	_ ChaseLev[int]
	_ SlotRing[int]
)
