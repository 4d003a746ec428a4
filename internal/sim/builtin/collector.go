package builtin

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/site"
)

// Nothing is collected during an execution, which Go allows until the program asks for a
// collection. A test that then has weak pointers or finalizers may be relying on them.

type weakHandle struct{ target unsafe.Pointer }

func makeWeak(p unsafe.Pointer) unsafe.Pointer {
	_, entry := enter()
	defer entry.Leave()
	if execution.weak == nil {
		execution.weak = map[uintptr]*weakHandle{}
	}
	if execution.weak[uintptr(p)] == nil {
		execution.weak[uintptr(p)] = &weakHandle{p}
	}
	return unsafe.Pointer(execution.weak[uintptr(p)])
}

func setFinalizer() {
	_, entry := enter()
	defer entry.Leave()
	if _, actor := site.Caller(); actor == site.User {
		execution.finalizers = true
	}
}

func collect() {
	g, entry := enter()
	defer entry.Leave()
	switch {
	case len(execution.weak) > 0:
		g.Refuse("a collection could clear a weak pointer, and the simulator collects nothing: runtime.GC is called")
	case execution.finalizers:
		g.Refuse("a collection could run a finalizer or a cleanup, and the simulator collects nothing: runtime.GC is called")
	}
	g.Yield()
}
