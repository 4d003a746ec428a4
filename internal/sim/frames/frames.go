// Package frames tells when a goroutine's stack is in a state that it was in before,
// which is how a loop that only waits is told from one that counts.
//
//	base := frames.Here() // where the thread starts; or the zero Mark
//	...
//	s := reader.State(skip, base) // at each operation of the thread
//	if s.Looping && s.Hash == earlier.Hash {
//		// The round since then left the frames as they were.
//	}
//
// [Reader.State] hashes the return address of each frame, the deferred calls that
// are pending, and the bytes of each frame that can still affect what the goroutine
// does. It finds those in the machine code, so it needs no source. Two moments with
// one hash have the same future, given the same memory outside the stack and the
// same results from the skipped calls. The hash does not change when the stack moves.
//
// A count of rounds is left out if it only chooses between idle calls, and stops
// counting above the last constant that it is compared with. Any other count makes
// each round a new state. So may an idle count whose function also takes the address
// of a local without pointers in it: nothing records where such a local ends.
//
// Memory outside the stack is the caller's to watch. Where the compiler's race hooks
// report it, [AccessSize] gives the size that they leave out. Where there are no
// hooks, [State.Stores] warns of it.
//
// The package takes no lock, and starts no goroutine. It allocates only when it
// meets code for the first time.
package frames

import (
	"runtime"

	"github.com/viewfront/viewfront/internal/sim/frames/flow"
	"github.com/viewfront/viewfront/internal/sim/frames/machine"
	"github.com/viewfront/viewfront/internal/sim/frames/symtab"
)

// Mark is a frame of a goroutine. It stays valid when the stack moves, until that
// frame returns. The zero Mark lies beyond the outermost frame, so it stands for
// the whole goroutine.
type Mark struct {
	depth int // 1 for the outermost frame
}

// Here returns the frame of its caller.
//
//go:noinline
func Here() (m Mark) {
	if architecture() != nil {
		for l := (link{framePointer([2]uintptr{})}); !l.isOutermost(); l = l.outer() {
			m.depth++
		}
	}
	return m
}

// State describes some frames of a goroutine.
type State struct {
	// Hash is 0 unless Looping is set.
	Hash uint64
	// Looping says that some frame may be inside a loop of its function. Without
	// it, the state cannot come again.
	Looping bool
	// OuterLoop is an address in the function of the outermost such frame.
	OuterLoop uintptr
	// Unsure says that Hash may cover bytes that were never written. Equal hashes
	// still mean equal states, but equal states may hash differently.
	Unsure bool
	// Stores says that the own code of the innermost loop may write memory
	// outside the stack. Inlined calls count, and other calls do not.
	Stores bool
	// MayStore says the same of all the loops round it in its function, and of what they
	// call. Functions that [Reader.Trusted] accepts do not count.
	MayStore bool
}

// Reader reads stacks, and keeps what it learns about the code. It is for one
// goroutine at a time. The zero value is ready.
type Reader struct {
	// Idle, if set, reports whether calls of a function, named as by
	// [runtime.Func.Name], make no difference to the program: neither whether they
	// are made nor their arguments. Set it before the first use.
	Idle func(function string) bool
	// Asking, if set, reports whether a function is one of those that call State, directly
	// or through each other. Their frames are skipped. Set it before the first use.
	Asking func(function string) bool
	// Trusted, if set, turns [State.MayStore] on. It is given an address in a function.
	Trusted func(pc uintptr) bool

	started bool
	program *flow.Program // nil if this program cannot be read
	sites   table[*site]
	stack   []*site // innermost first
	targets []int
	reached []*flow.Variable
}

func architecture() *machine.Arch {
	switch runtime.GOARCH {
	case "amd64":
		return &machine.AMD64
	case "arm64":
		return &machine.ARM64
	}
	return nil
}

// Supported reports whether stacks can be read in this program. If they cannot,
// every State is Unsure and none is Looping, so no loop is taken for a wait.
func Supported() bool { return open() != nil }

func open() *symtab.Table {
	if architecture() == nil || !defersAreReadable() {
		return nil
	}
	return symtab.Open()
}

// State describes the frames between the skip innermost ones, of which the first
// is the caller's, and base, which is not included. A call that was inlined has no
// frame. Hashes can be compared only while the frame of base stays in one call, so
// let it call the thread's code through a function value, which is not inlined.
//
// The arguments that were given to the skipped frames are not covered. Pointers to
// the heap are hashed as addresses, and what they point to is not.
//
//go:noinline
//go:norace
func (r *Reader) State(skip int, base Mark) State {
	if !r.start() {
		return State{Unsure: true}
	}
	first := link{framePointer([2]uintptr{})}
	for ; skip > 0 && !first.isOutermost(); skip-- {
		first = first.outer()
	}
	stack, last := r.stack[:0], first
	for l := first; !l.isOutermost(); l = l.outer() {
		s := r.sites.find(l.returnAddress()).value
		if s == nil {
			s = r.newSite(l.returnAddress())
		}
		if last = l; s.asking && len(stack) == 0 {
			first = l.outer()
		} else {
			stack = append(stack, s)
		}
	}
	r.stack = stack
	inside := max(len(r.stack)-base.depth, 0)
	var state State
	defers := false
	for _, s := range r.stack[:inside] {
		state.MayStore = state.MayStore || s.mayStore && !state.Looping
		state.Looping, state.Stores, defers = state.Looping || s.OnCycle, state.Stores || s.Stores && !state.Looping, defers || s.Defers
		if s.OnCycle {
			state.OuterLoop = s.pc - 1
		}
	}
	if !state.Looping {
		return state
	}
	h := hasher{reader: r, origin: last.outer()}
	h.low = first.outerSP(h.origin)
	h.extent = uint(last.outerEnd(r.stack[len(r.stack)-1].FrameSize, h.origin) - h.low)
	r.targets = r.targets[:0]
	if defers {
		h.pendingDefers()
	}
	h.frames(first, inside)
	state.Hash, state.Unsure = h.sum, h.unsure
	return state
}

// start reports whether the program can be read.
func (r *Reader) start() bool {
	if !r.started {
		if functions := open(); functions != nil {
			r.program = flow.NewProgram(architecture(), functions, r.Idle)
		}
		r.started, r.sites = true, newTable[*site]()
	}
	return r.program != nil
}
