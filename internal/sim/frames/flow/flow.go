// Package flow works out, from a function's machine code, which bytes of its frame
// can still matter while it is in a call.
//
// A byte matters if it can reach an effect: a call, a result, memory outside the
// frame, or a branch that chooses between different effects. Wherever the code
// leaves that in doubt, it matters. What is taken on trust is that the compiler
// keeps to Go's internal calling convention, that a pointer stays inside its
// variable, and that a 64-bit count of rounds does not overflow.
package flow

import (
	"slices"

	"github.com/viewfront/viewfront/internal/sim/frames/machine"
	"github.com/viewfront/viewfront/internal/sim/frames/symtab"
)

// Program analyses the functions of the running program, each once.
type Program struct {
	arch    *machine.Arch
	table   *symtab.Table
	idle    func(function string) bool
	graphs  map[uintptr]*graph // by entry; nil if the function cannot be followed
	callees map[uintptr]*callee
}

// NewProgram returns a Program in which calls of the functions that idle accepts
// are no effect. Idle may be nil.
func NewProgram(arch *machine.Arch, table *symtab.Table, idle func(function string) bool) *Program {
	return &Program{arch, table, idle, map[uintptr]*graph{}, map[uintptr]*callee{}}
}

// Call is a call instruction in a function that could be followed.
type Call struct {
	FrameSize int  // from the stack pointer at the call to that at the function's entry
	OnCycle   bool // the function can come here again without returning
	Indirect  bool // the callee is not always the same
	Defers    bool // the function may have put deferred calls on the goroutine's list
	Stores    bool // the own code of its innermost loop may write outside the stack

	graph *graph
	node  int
}

// Call returns the call that returns to pc, or nil if there is none or its function
// cannot be followed, as assembly cannot.
func (p *Program) Call(pc uintptr) *Call {
	f, ok := p.table.Find(pc - 1)
	if !ok {
		return nil
	}
	g, seen := p.graphs[f.Entry]
	if !seen {
		g = p.follow(f)
		p.graphs[f.Entry] = g
	}
	if g == nil {
		return nil
	}
	for i := range g.nodes {
		if n := &g.nodes[i]; n.callee != nil && n.end == pc && n.sp == -g.frameSize {
			return g.call(i)
		}
	}
	return nil
}

func (g *graph) call(at int) *Call {
	loop := g.innermostLoop(at)
	c := &Call{FrameSize: g.frameSize, OnCycle: loop != nil, Defers: g.defers, graph: g, node: at}
	c.Indirect = g.nodes[at].Kind == machine.CallIndirect
	for _, i := range loop {
		c.Stores = c.Stores || g.nodes[i].storesOutside()
	}
	return c
}

func (n *node) storesOutside() bool {
	return (n.Kind == machine.Store || n.Kind == machine.MayStore) && n.a.kind != inFrame
}

// MayStore reports whether any way from c back to c writes outside the stack, or calls a
// function that is not trusted.
func (c *Call) MayStore(trusted func(entry uintptr) bool) bool {
	g := c.graph
	after, before := g.reachable(c.node, func(n *node) []int { return n.next }), g.reachable(c.node, func(n *node) []int { return n.prev })
	for i := range g.nodes {
		n := &g.nodes[i]
		if after[i] && before[i] && (n.storesOutside() || n.Kind == machine.CallIndirect || n.Kind == machine.Call && !trusted(uintptr(n.Imm))) {
			return true
		}
	}
	return false
}

// innermostLoop returns the nodes of the smallest loop that a node is in, if any. It peels
// loops off by taking away the nodes at which each is entered.
func (g *graph) innermostLoop(at int) (loop []int) {
	for gone := make([]bool, len(g.nodes)); !gone[at]; {
		within := func(nodes []int) []int {
			if !slices.ContainsFunc(nodes, func(i int) bool { return gone[i] }) {
				return nodes
			}
			return slices.DeleteFunc(slices.Clone(nodes), func(i int) bool { return gone[i] })
		}
		after := g.reachable(at, func(n *node) []int { return within(n.next) })
		if !after[at] {
			break
		}
		before := g.reachable(at, func(n *node) []int { return within(n.prev) })
		outside := func(i int) bool { return !after[i] || !before[i] }
		loop = loop[:0]
		for i := range g.nodes {
			if gone[i] = outside(i) || i == 0 || slices.ContainsFunc(g.nodes[i].prev, outside); !outside(i) {
				loop = append(loop, i)
			}
		}
	}
	return loop
}

// Word is some bytes of an aligned 8-byte word of a frame.
type Word struct {
	Offset int // from the stack pointer
	Mask   uint64
}

// Bytes is a set of bytes of a frame.
type Bytes struct {
	Words  []Word
	Unsure bool // some may not have been written yet
}

// Variable is the part of a frame that a pointer into it can reach.
type Variable struct {
	Offset, Size int
	Bytes
}

// Counter is a word whose values above Limit all lead to the same effects, as long
// as they agree in the bits of Residue and are not above [MaxCount].
type Counter struct {
	Offset         int
	Limit, Residue uint64
}

// Layout is what matters of a frame during a call, with the arguments that its
// function was given and without those that it gave.
type Layout struct {
	Live      Bytes
	Counters  []Counter
	Variables []Variable // each matters too if something that matters points into it
}

// Layout returns what matters during c, or nil if the function is too large.
// For an indirect call, inCallee is an address in the function that was called:
// every function that is called there has the same signature.
func (c *Call) Layout(inCallee uintptr) *Layout {
	g := c.graph
	if len(g.nodes)*g.frameSize > maxWork {
		return nil
	}
	if c.Indirect {
		if signature := g.program.signatureAt(inCallee); signature != nil {
			return analyse(g, c.node, signature).layout(c)
		}
	}
	if g.analysis == nil {
		g.analysis = analyse(g, -1, nil)
	}
	return g.analysis.layout(c)
}

// maxWork bounds the bits in each table of an analysis.
const maxWork = 1 << 28

func (a *analysis) layout(c *Call) *Layout {
	live := a.newSet()
	a.liveAfter(c.node, live)
	// The callee answers for its own arguments and results.
	live.remove(a.accesses[c.node].clobbers)

	var l Layout
	for at := regBytes; c.OnCycle && at < a.size; at += 8 {
		if word := (span{at, 8}); live.hasAll(word) && a.mustBeWritten[c.node].hasAll(word) {
			if counter, ok := a.counter(c.node, at); ok {
				l.Counters = append(l.Counters, counter)
				live.remove(word)
			}
		}
	}
	l.Live = a.bytes(c.node, live)
	for _, v := range a.variables {
		if a.exposed[c.node].hasAny(v) {
			rest := a.newSet()
			rest.add(v)
			rest.subtract(live)
			rest.remove(a.accesses[c.node].clobbers)
			l.Variables = append(l.Variables, Variable{v.at - regBytes, v.size, a.bytes(c.node, rest)})
		}
	}
	return &l
}

// bytes returns those of the frame's bytes in s that can hold a value during a call.
func (a *analysis) bytes(call int, s set) (b Bytes) {
	for at := regBytes; at < a.size; at += 8 {
		word := Word{Offset: at - regBytes}
		for i := range 8 {
			if s.has(at+i) && !a.linkage(at) && a.mayBeWritten[call].has(at+i) {
				word.Mask |= 0xff << (8 * i)
				b.Unsure = b.Unsure || !a.mustBeWritten[call].has(at+i)
			}
		}
		if word.Mask != 0 {
			b.Words = append(b.Words, word)
		}
	}
	return b
}
