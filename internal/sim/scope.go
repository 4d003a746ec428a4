package sim

import (
	"runtime"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// A scope is a subtest: its threads, and the memory that they allocate. If no scope ever
// changes anything outside itself, then none can affect another, and each can be searched
// with the others left out.
type scope struct{ memory []extent }

type extent struct{ start, end uintptr }

// scopes is what an execution knows of its subtests.
type scopes struct {
	entangle func() // nil until there is a subtest, and once they are entangled
	opening  *scope // for the next thread that main starts
	// Time that passes in one subtest matters to the next if anything outside them keeps time.
	timeInside, timeOutside bool
}

// OpenScope makes a scope of the next goroutine that t starts, and of what t allocates
// until then. entangle is called if scopes prove not to be independent.
func (t *Thread) OpenScope(entangle func()) {
	s := &t.run.scopes
	s.entangle, s.opening = entangle, &scope{[]extent{{start: gate.Hooks.Next}}}
	if !t.IsMain() || s.timeInside && s.timeOutside {
		t.Entangle()
	}
}

// CloseScope undoes OpenScope, if no goroutine has been started.
func (t *Thread) CloseScope() { t.run.scopes.opening = nil }

// SkipScope stands for a scope that is left out, so that the later threads keep their lineages.
func (t *Thread) SkipScope() { t.children++ }

func (t *Thread) passScope(child *Thread) {
	s := &t.run.scopes
	switch child.scope = t.scope; {
	case t.scope != nil:
	case s.opening != nil && t.IsMain():
		first := &s.opening.memory[0]
		if first.end = gate.Hooks.Next; first.start < t.loop.chunk || first.start > first.end {
			first.start = t.loop.chunk
		}
		child.scope, s.opening = s.opening, nil
	default:
		t.keepsTime()
	}
}

// Entangle says that the subtests may affect each other.
func (t *Thread) Entangle() {
	if s := &t.run.scopes; s.entangle != nil {
		s.entangle()
		s.entangle = nil
	}
}

// keepsTime notes that t has read the clock, or may act at a time.
func (t *Thread) keepsTime() {
	if s := &t.run.scopes; t.scope == nil {
		if s.timeOutside = true; s.timeInside {
			t.Entangle()
		}
	}
}

// takesTime notes that t has let time pass.
func (t *Thread) takesTime() {
	if s := &t.run.scopes; t.scope != nil {
		if s.timeInside = true; s.timeOutside {
			t.Entangle()
		}
	}
}

// changes notes that t may change the memory, or the object, at an address.
func (t *Thread) changes(address uintptr) {
	if t.scope != nil && t.run.scopes.entangle != nil && address-t.loop.chunk >= t.loop.chunkEnd-t.loop.chunk {
		t.changesElsewhere(address)
	}
}

func (t *Thread) changesElsewhere(address uintptr) {
	if arena.Contains(address) && slices.ContainsFunc(t.scope.memory, func(e extent) bool { return e.start <= address && address < e.end }) {
		return
	}
	// Package testing's dealings with the parent only start and end the subtest.
	pc, _ := site.Caller()
	if f := runtime.FuncForPC(pc - 1); f != nil && slices.ContainsFunc(runners, func(name string) bool { return strings.HasPrefix(f.Name(), name) }) {
		return
	}
	t.Entangle()
}

var runners = []string{"testing.tRunner", "testing.(*T).Parallel", "testing.(*matcher)"}

// auditScopes notices the effects that no hook has seen, such as those of system calls.
func (r *Run) auditScopes() {
	for _, t := range r.live {
		if r.scopes.entangle != nil && t.scope != nil && t.local.Effects != 0 {
			t.Entangle()
		}
	}
}
