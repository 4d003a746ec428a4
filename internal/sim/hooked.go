package sim

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Builtins is what the simulator asks of package builtin, which lies above it.
type Builtins struct {
	// Begin is the first thing that an execution's main thread does.
	Begin func(main *Thread)
	// ClosedCell returns the cell that is not zero once a channel is closed.
	ClosedCell func(t *Thread, channel unsafe.Pointer) *uint32
}

// With hooks there is one runtime to control, so there is one search at a time.
var hooked struct {
	sync.Mutex
	Builtins
	undoOutside func()
	running     *Thread
	broken      *Result // of every search, once a thread has been given up
}

// Running returns the thread on whose behalf a hook has been called.
//
//go:norace
func Running() *Thread { return hooked.running }

// Install answers the hooks that concern threads and memory.
func Install(b Builtins) {
	hooked.Builtins = b
	h := &gate.Hooks
	h.Access, h.NativeRead, h.Refill, h.Allocated = accessHook, nativeReadHook, refillHook, allocatedHook
	h.Changing, h.MapWrite, h.IsOld = changingHook, mapWriteHook, isOldHook
	h.Exit, h.Borrow, h.Panicking, h.Panicked = exitHook, borrowHook, panickingHook, panickedHook
	h.Yield = func() { Running().Yield() }
	h.Fatal = func(message string) {
		t := Running()
		if t.Enter(); strings.HasPrefix(message, "os.Exit") { // the test's own verdict, as by log.Fatal
			t.excuse()
		}
		t.FailHere(trace.Panic, "fatal error: "+message)
	}
	h.Refuse = func(what string) {
		t := Running()
		t.Enter()
		t.Refuse(what + " cannot be simulated")
	}
	h.Print = func(text string) {
		t := Running()
		defer t.Enter().Leave()
		t.printed = text
		t.Note(strings.TrimSuffix(text, "\n"))
	}
	h.FailTest, h.Excused = failTestHook, func() bool { return Running().excused() }
}

func exitHook() {
	t := Running()
	t.Enter()
	t.finish()
	for {
		t.suspend()
	}
}

// A panicking is a thread's latest panic, which may yet be recovered from.
type panicking struct {
	value any
	stack []uintptr
}

func panickingHook(value any) {
	t := Running()
	defer t.Enter().Leave()
	// Code that passes a panic on should not hide where it began.
	if t.panic.stack == nil || *(*[2]uintptr)(unsafe.Pointer(&value)) != *(*[2]uintptr)(unsafe.Pointer(&t.panic.value)) {
		t.panic = panicking{value, callers()}
	}
}

func panickedHook() {
	t := Running()
	t.Enter()
	if err, byRuntime := t.panic.value.(runtime.Error); byRuntime && t.presumesHaste(err) || !byRuntime && t.panic.isOwn() {
		t.excuse()
	}
	t.stack = t.panic.stack
	t.failAt(t.panic.stack, trace.Panic, fmt.Sprintf("panic: %v%s", t.panic.value, where(t.panic.stack)))
}

// isOwn reports whether the user's code called panic, or package testing or log did on its behalf.
func (p *panicking) isOwn() bool {
	sources := sourcesOf(p.stack)
	for i, s := range sources[:max(0, len(sources)-1)] {
		if s.Function == "runtime.gopanic" {
			caller := sources[i+1]
			return site.OwnerOf(caller.Function, caller.File) == site.User || strings.HasPrefix(caller.Function, "testing.") || strings.HasPrefix(caller.Function, "log.")
		}
	}
	return false
}

func failTestHook(byRunner bool) {
	t := Running()
	t.Enter()
	switch {
	case byRunner && t.panic.stack != nil:
		panickedHook()
	case byRunner:
		t.Fail(trace.Panic, "the test called runtime.Goexit, or FailNow on a T that is not its own")
	}
	message := withoutErrorTrace(strings.TrimSpace(t.printed))
	if message == "" {
		message = "the test failed"
	}
	first, rest, more := strings.Cut(message, "\n")
	if first += where(callers()); more {
		first += "\n" + rest
	}
	t.Fail(trace.Assertion, first)
}
