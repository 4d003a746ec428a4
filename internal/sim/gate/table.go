package gate

import "unsafe"

// This file is also compiled into the runtime, so it may import only unsafe.

// Table is all that the runtime and the simulator know of each other.
type Table struct {
	// Simulated is the goroutine that now runs simulated code, or zero. No hook
	// acts on any other goroutine, nor on this one while the simulator itself runs.
	Simulated uintptr
	// Watched is a native goroutine whose reads are reported to NativeRead.
	Watched uintptr
	Local

	// RealSync leaves package sync's own code to run, on simulated atomics and semaphores.
	RealSync bool
	// Naming asks for a call of Allocated for each object.
	Naming bool
	// Install fills in Calls, before the tests begin.
	Install func()

	Calls
	Services
}

// Local is the running thread's part of the Table.
type Local struct {
	Next, End uintptr // the room for its allocations; zero sends them to Refill
	Random    uint64  // the state of its random numbers
	Effects   uint64  // counts the changes that it has made out of the hooks' sight
	Mallocs   uint64
	Bytes     uint64
	Measured  bool // it has asked for those two
}

// Calls are the simulator's answers to the hooks. Each is made by simulated code.
type Calls struct {
	Access     func(address, size, pc uintptr, how uint8)
	NativeRead func(address, size uintptr)
	Refill     func(size uintptr) unsafe.Pointer // nil for the ordinary heap
	Allocated  func(p unsafe.Pointer, size uintptr, typ unsafe.Pointer)
	// Changing comes before a write that the compiler does not report.
	Changing func(p unsafe.Pointer, size uintptr)
	// MapWrite reports whether the map must be copied before it is written.
	MapWrite func(header unsafe.Pointer, size uintptr) bool
	// Order puts the entries of a map in the order of one range over it.
	Order  func(indices []int32)
	Choose func(n int) int // which of n ways a range over a map goes
	IsOld  func(p unsafe.Pointer) bool

	Atomic        func(op uint8, p unsafe.Pointer, size uintptr, a, b uint64) uint64
	AtomicPointer func(op uint8, p *unsafe.Pointer, a, b unsafe.Pointer) unsafe.Pointer

	Go         func(f func(), pc uintptr)
	Exit       func()
	Borrow     func(f func(), pc uintptr) uintptr // a goroutine for iter.Pull
	Yield      func()
	Panicking  func(value any)
	Panicked   func()
	Fatal      func(message string)
	Refuse     func(what string)
	Goroutines func() int
	Stack      func(all bool) string
	Procs      func(n int) int

	MakeChan func(c unsafe.Pointer)
	// Select returns the case that went, or -1, and for a receive the boxed value.
	Select func(cases []Case, sends int, block bool) (chosen int, value unsafe.Pointer, ok bool)
	Close  func(c unsafe.Pointer) bool
	Len    func(c unsafe.Pointer) int
	// Sync is an operation on an object of package sync.
	Sync func(op uint8, p unsafe.Pointer, n int) int
	Pool func(p unsafe.Pointer, x any, put bool) any

	Now      func() (sec int64, nsec int32, mono int64)
	Deadline func(d int64) int64
	Sleep    func(d int64)
	// Renew comes before a timer is made, which gives a round of a loop something new.
	Renew    func()
	NewTimer func(t Timer)
	// SetTimer stops the timer if when is zero, and reports whether it was pending.
	SetTimer   func(t unsafe.Pointer, when, period int64) bool
	RunBubble  func(f func()) (deadlock string)
	WaitBubble func() (misuse string)
	InBubble   func() bool

	// Draw is a number from math/rand, below n unless that is zero.
	Draw func(n uint64) uint64
	// Entropy is zero in some executions, and otherwise any number.
	Entropy func() uint64
	Weak    func(p unsafe.Pointer) unsafe.Pointer
	// Finalizer and Cleanup take a call back if f is nil. box points to the argument.
	Finalizer func(object, f any)
	Cleanup   func(object unsafe.Pointer, f, box any)
	Collect   func()
	Print     func(text string)
	// Foreign comes before a call of the library of macOS or Windows.
	Foreign func()

	// RunTest is given each top-level test's T, natively, with the two ways to run it.
	// The first runs another top-level test in parallel, unless beside is empty.
	RunTest func(t any, simulated func(beside string), native func())
	// FailTest says that the test has failed. byRunner is set if a panic or a Goexit is the cause.
	FailTest func(byRunner bool)
	EndTest  func(skipped, parallel bool)
	// Excused reports whether an assertion would not count now, because of how timers have fired.
	Excused func() bool
	// BeginSubtest reports whether to run a direct subtest. If so, EndSubtest follows.
	BeginSubtest func() bool
	EndSubtest   func()
	// Leftover is called natively after the tests. It lists, as Stack does, what they left blocked.
	Leftover func() string
}

// Services are what the runtime does for the simulator.
type Services struct {
	Self func() uintptr
	// HideSelf keeps the calling goroutine out of tracebacks and counts of goroutines.
	HideSelf     func()
	NativeAtomic func(op uint8, p unsafe.Pointer, size uintptr, a, b uint64) uint64
	// A carrier is a goroutine that runs only when it is switched to.
	NewCarrier func() (coro unsafe.Pointer, g uintptr)
	// Rewind drops what a carrier was doing, so that it next runs f. With a coro, it is put back there.
	Rewind func(coro unsafe.Pointer, g uintptr, f func(), id uint64)
	// Restore puts a Resident that is a carrier back where it stopped.
	Restore func(coro unsafe.Pointer)
	Switch  func(coro unsafe.Pointer)
	StackOf func(coro unsafe.Pointer, pcs []uintptr) int
	Callers func(pcs []uintptr) int // by frame pointers
	// Inspect stops the world to find where a running carrier is.
	Inspect func(g uintptr, pcs []uintptr) (n int, inSystemCall bool)
	// MapAt maps zeroed memory at an address, if that is free.
	MapAt func(address, size uintptr) bool
	// Extent returns the heap object or the data segment around an address, or zeros.
	Extent        func(address uintptr) (low, high uintptr, heap bool)
	HoldCollector func(hold bool)
	HeapSize      func() uint64
	// Roots visits the pointers that a parked carrier holds.
	Roots func(g uintptr, visit func(uintptr))
	// TimeStart returns what package time subtracts from each monotonic reading.
	TimeStart func() int64
	// Epoch returns the clocks' readings with which a whole test begins.
	Epoch func() (wall, mono int64)

	Channel  func(c unsafe.Pointer) Channel
	Buffered func(c unsafe.Pointer, i int) unsafe.Pointer
	Box      func(c, value unsafe.Pointer) unsafe.Pointer
	// Setup returns what initialisers and TestMain have started, and keeps it from running natively.
	Setup        func() ([]Resident, []Timer)
	ReleaseSetup func()
}

// Case is one case of a select, laid out as the runtime's.
type Case struct{ Chan, Elem unsafe.Pointer }

// Channel is the native state of a channel.
type Channel struct {
	Len, Cap int
	ElemSize uintptr
	ElemType unsafe.Pointer
	Closed   bool
	Awaited  bool // by a native goroutine
}

// Timer is a timer and its setting.
type Timer struct {
	Handle       unsafe.Pointer
	Chan         unsafe.Pointer // set if the channel shows the timer's state, as since Go 1.23
	When, Period int64
	Func         func(arg any, seq uintptr, late int64)
	Arg          any
}

// Resident is a goroutine that was started before the tests. If it has yet to run it has a
// Func, and if it has stopped in a wait it is a carrier. Otherwise it is out of reach.
type Resident struct {
	Func func()
	Coro unsafe.Pointer
	G    uintptr
	PC   uintptr
}

// How memory is accessed.
const (
	Writes      = 1 << iota
	Unsized     // one value of up to three words
	Annotation  // no load or store follows
	Preemptible // the thread may be switched away from
)

// The operations of sync/atomic.
const (
	AtomicLoad = iota
	AtomicStore
	AtomicSwap
	AtomicCompareAndSwap // gives 1 or 0, and for a pointer, the old one or another
	AtomicAdd
	AtomicAnd
	AtomicOr
)

// The operations of Calls.Sync. Those that can fail give 1 for success.
const (
	MutexLock = iota
	MutexTryLock
	MutexUnlock
	ReadLock
	ReadTryLock
	ReadUnlock
	WriteLock
	WriteTryLock
	WriteUnlock
	GroupAdd
	GroupWait
	OnceBegin
	OnceEnd
	CondEnlist
	CondWait
	CondSignal
	CondBroadcast
	SemaphoreAcquire
	SemaphoreRelease
)
