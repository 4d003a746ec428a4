package flow

import (
	"slices"

	"github.com/viewfront/viewfront/internal/sim/frames/machine"
	"github.com/viewfront/viewfront/internal/sim/frames/symtab"
)

// callee is what a call does to its caller's registers and frame.
type callee struct {
	reads     []span       // of registers
	argsSize  int          // of the caller's frame, or unknownSize
	idle      bool         // it has no effect
	raceHook  bool         // it only tells of an access to the address that it is given
	sizeless  machine.Kind // Load or Store, if it is a hook that is not given the size
	keepsRegs bool
	noReturn  bool
	defers    bool
}

const unknownSize = -1

// A function that is missing here only costs precision.
var neverReturn = []string{
	"runtime.gopanic", "runtime.Goexit", "runtime.throw", "runtime.fatal", "runtime.block",
	"runtime.panicBounds", "runtime.panicdivide", "runtime.panicshift", "runtime.panicwrap", "runtime.panicmem",
	"runtime.panicdottypeE", "runtime.panicdottypeI", "runtime.panicnildottype", "runtime.panicrangestate",
	"runtime.panicmakeslicelen", "runtime.panicmakeslicecap", "runtime.panicunsafeslicelen",
	"runtime.panicunsafeslicenilptr", "runtime.panicunsafestringlen", "runtime.panicunsafestringnilptr",
	"runtime.morestack", "runtime.morestack_noctxt", "runtime.morestackc",
}

// calleeAt describes a direct call of entry.
func (p *Program) calleeAt(entry uintptr) *callee {
	c, seen := p.callees[entry]
	if !seen {
		c = p.describe(entry)
		p.callees[entry] = c
	}
	return c
}

func (p *Program) describe(entry uintptr) *callee {
	f, ok := p.table.Find(entry)
	if !ok || f.Entry != entry {
		return p.anyCode()
	}
	c, name := p.anyCode(), f.Name()
	if f.Compiled() {
		c = p.compiled(f)
	}
	switch name {
	case "runtime.racefuncenter", "runtime.racefuncexit":
		c.reads, c.argsSize, c.idle = nil, max(c.argsSize, 0), true
	case "runtime.raceread", "runtime.racewrite":
		c.reads, c.argsSize, c.raceHook = p.firstArguments(1), max(c.argsSize, 0), true
		if c.sizeless = machine.Load; name == "runtime.racewrite" {
			c.sizeless = machine.Store
		}
	case "runtime.racereadrange", "runtime.racewriterange":
		c.reads, c.argsSize, c.raceHook = p.firstArguments(2), max(c.argsSize, 0), true
	case "runtime.panicBounds": // it prints what its caller has just compared
		c.reads, c.argsSize = nil, 0
	case "runtime.deferproc", "runtime.deferprocStack", "runtime.deferrangefunc":
		c.defers = true
	}
	if n := len(name) - 1; n > 0 && name[:n] == "runtime.gcWriteBarrier" {
		c.reads, c.argsSize, c.keepsRegs = nil, 0, true
	}
	c.noReturn = slices.Contains(neverReturn, name)
	c.idle = c.idle || p.idle != nil && p.idle(name)
	return c
}

// anyCode may follow any convention.
func (p *Program) anyCode() *callee {
	return &callee{reads: []span{between(0, regSpan(machine.Flags, 8).at)}, argsSize: unknownSize}
}

// anyFunc follows Go's convention, with any signature.
func (p *Program) anyFunc() *callee {
	reads := append(p.firstArguments(len(p.arch.Arguments)), regSpan(p.arch.Context, 8))
	return &callee{reads: reads, argsSize: unknownSize}
}

func (p *Program) firstArguments(n int) (regs []span) {
	for _, r := range p.arch.Arguments[:min(n, len(p.arch.Arguments))] {
		regs = append(regs, regSpan(r, 8))
	}
	return regs
}

func (p *Program) compiled(f symtab.Func) *callee {
	c := p.anyFunc()
	c.argsSize = f.Args().Size
	if growth, ok := p.findGrowth(f); ok {
		if c.reads = nil; growth.context {
			c.reads = []span{regSpan(p.arch.Context, 8)}
		}
		for _, spill := range growth.spills {
			c.reads = append(c.reads, regSpan(spill.B, int(spill.Size)))
		}
	} else if scalars, all := f.Parameters(); all {
		c.reads = append(p.firstArguments(len(scalars)), regSpan(p.arch.Context, 8))
	}
	return c
}

// signatureAt describes an indirect call of any function with the signature of
// the one that holds pc, or returns nil.
func (p *Program) signatureAt(pc uintptr) *callee {
	f, ok := p.table.Find(pc - 1)
	if !ok || !f.Compiled() {
		return nil
	}
	c := p.compiled(f)
	c.reads = append(c.reads, regSpan(p.arch.Context, 8))
	return c
}

// growth is the code with which a function asks for more stack, and then starts
// again. It saves exactly the registers that hold arguments.
type growth struct {
	pc      uintptr
	spills  []machine.Op
	context bool // it saves a closure too
}

func (p *Program) findGrowth(f symtab.Func) (g growth, ok bool) {
	code := f.Code()
	_, check := p.straightLine(code, f.Entry, f.Entry)
	if check.Kind != machine.Branch {
		return g, false
	}
	g.pc = uintptr(check.Imm)
	ops, call := p.straightLine(code, f.Entry, g.pc)
	if call.Kind != machine.Call {
		return g, false
	}
	for _, op := range ops {
		if op.Kind == machine.Store && op.A == p.arch.SP && op.Index == machine.None {
			g.spills = append(g.spills, op)
		} else if op.Kind != machine.Move { // of the link register
			return g, false
		}
	}
	more, ok := p.table.Find(uintptr(call.Imm))
	g.context = ok && more.Name() == "runtime.morestack"
	return g, g.context || ok && more.Name() == "runtime.morestack_noctxt"
}

// straightLine decodes from pc up to the first transfer of control, which is a
// trap if the code ends first.
func (p *Program) straightLine(code []byte, entry, pc uintptr) (ops []machine.Op, transfer machine.Op) {
	for length := 1; length > 0 && pc-entry < uintptr(len(code)); pc += uintptr(length) {
		ops, length = p.arch.Decode(ops, code[pc-entry:], pc)
		if n := len(ops) - 1; n >= 0 && ops[n].Kind >= machine.Jump {
			return ops[:n], ops[n]
		}
	}
	return ops, machine.Op{Kind: machine.Trap}
}
