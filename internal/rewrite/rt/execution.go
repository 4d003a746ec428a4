// Package rt is the runtime of translated code: goroutines, channels, a virtual
// clock and race checks, built on the simulator. The packages under std stand in
// for parts of the standard library. All of it is copied into the user's build,
// so it imports only the standard library, the simulator and the harness.
//
// Two rules hold throughout.
//
// An object's Go state is touched only straight after a Serial update of one of
// its cells, or under a Serial lock. That puts its operations in one order, which
// the search replays, and creates no happens-before. The edges that Go promises
// are then added one by one, since any other would hide a race.
//
// Whatever a goroutine does must follow from its causal past. The search may run
// independent goroutines in any order, so nothing may depend on that order.
package rt

import (
	"fmt"
	"slices"
	"time"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// execution is the state of one run of a test.
type execution struct {
	begun      bool // the packages are initialised
	over       bool // the test has returned
	channels   map[unsafe.Pointer]*channel
	attached   map[unsafe.Pointer]any
	keys       map[unsafe.Pointer]*keyOrder
	now        time.Duration
	goroutines []*Goroutine
	activity   uint64 // the sum of their changes, when the clock last moved
	alarms     []*alarm
	exit       func()
}

// running is the execution under way. A process runs one at a time.
var running *execution

// undo holds what puts the process back as it was before the latest execution.
var undo []func()

// AtReset arranges for f to run before the next execution starts.
func AtReset(f func()) { undo = append(undo, f) }

// Execute is the body of a search: it initialises every package and calls test.
func Execute(t *sim.Thread, test func()) {
	for _, f := range slices.Backward(undo) {
		f()
	}
	undo = nil

	e := &execution{channels: map[unsafe.Pointer]*channel{}, attached: map[unsafe.Pointer]any{}}
	running = e
	g := e.adopt(t, 0)
	g.first = true
	run := t.Run()
	run.OnIdle(func() bool { return e.advanceClock(run) })
	defer func() { e.over = true }()
	g.initialize()
	e.begun = true
	test()
	refuseStrays()
}

// Attached returns the state that is kept for an object outside its own memory,
// where comparing or copying the object cannot see it. It returns nil if there is none.
func Attached[S, T any](object *T) *S {
	state, _ := running.attached[unsafe.Pointer(object)].(*S)
	return state
}

// Attach sets what Attached returns for the rest of the execution.
func Attach[S, T any](object *T, state *S) { running.attached[unsafe.Pointer(object)] = state }

// AllowExit says what a successful os.Exit does from now on. With nil, it fails the test.
func AllowExit(exit func()) { running.exit = exit }

// Exit is os.Exit.
func Exit(code int) {
	g := Current()
	if exit := g.execution.exit; code == 0 && exit != nil {
		exit()
	}
	g.Fail(trace.Panic, fmt.Sprintf("the process exited with status %d at %s", code, caller()))
}
