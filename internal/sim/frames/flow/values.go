package flow

import "github.com/viewfront/viewfront/internal/sim/frames/machine"

// value is what is known of a register on every path.
type value struct {
	kind  valueKind
	size  uint8 // of a mirror
	zeros bool  // the bytes above a mirror's are 0
	n     int64
}

type valueKind uint8

const (
	unknown  valueKind = iota
	constant           // n
	inFrame            // the stack pointer at the entry, plus n
	mirror             // the same as the size bytes that are at that address now
)

type registers [machine.NumRegs + 1]value

func newRegisters() *registers {
	var r registers
	r[machine.Zero].kind = constant
	return &r
}

// findValues fills in the nodes' values and the frame's size. It fails if it loses
// track of the stack pointer, or of where a jump goes.
func (g *graph) findValues() bool {
	g.propagate(0, 0)
	for i := range g.nodes {
		g.frameSize = max(g.frameSize, -g.nodes[i].sp)
	}
	if g.recovery >= 0 {
		g.propagate(g.recovery, -g.frameSize)
	}
	for i := range g.nodes {
		n := &g.nodes[i]
		leaves := n.tailCall || n.Kind == machine.Return
		switch {
		case n.sp == lost, n.sp < -g.frameSize, leaves && n.sp != 0,
			n.table != 0 && (n.a.kind != constant || n.a.n+n.Imm != n.table || len(g.nodes[i+1].prev) != 1):
			return false
		}
	}
	return g.frameSize%8 == 0
}

// lost stands for a stack pointer that is not known.
const lost = 1

func (g *graph) propagate(root, sp int) {
	arch := g.program.arch
	var work []int
	arrive := func(i int, regs *registers) {
		if n := &g.nodes[i]; n.before == nil {
			n.before = new(*regs)
		} else if !n.before.meet(regs) {
			return
		}
		work = append(work, i)
	}
	regs := newRegisters()
	regs[arch.SP] = value{kind: inFrame, n: int64(sp)}
	for arrive(root, regs); len(work) > 0; {
		i := pop(&work)
		*regs = *g.nodes[i].before
		n := &g.nodes[i]
		for regs.step(n, arch); len(n.next) == 1 && !g.startsLine(n.next[0]); regs.step(n, arch) {
			n = &g.nodes[n.next[0]]
		}
		for _, next := range n.next {
			arrive(next, regs)
		}
	}
}

func (g *graph) startsLine(i int) bool {
	return i == 0 || i == g.recovery || len(g.nodes[i].prev) > 1 || len(g.nodes[i].next) > 1
}

func (r *registers) meet(o *registers) (changed bool) {
	for i := range r {
		if r[i] != o[i] && r[i].kind != unknown {
			r[i], changed = value{}, true
		}
	}
	return changed
}

// step applies n to r, and records in n the values that it meets.
func (r *registers) step(n *node, arch *machine.Arch) {
	if n.sp = int(r[arch.SP].n); r[arch.SP].kind != inFrame {
		n.sp = lost
	}
	n.a, n.b, n.address, n.subject, n.result = r[n.A], r[n.B], r.sum(n), r[arch.Arguments[0]], value{}
	switch n.Kind {
	case machine.Move:
		if n.Size == 8 {
			n.result = n.a
		}
	case machine.Add:
		n.result = n.address
	case machine.Mask:
		if n.a.kind == constant {
			n.result = value{kind: constant, n: n.a.n & n.Imm}
		}
	case machine.Load:
		if n.address.kind == inFrame && !n.Keep {
			n.result = value{mirror, n.Size, true, n.address.n}
		}
	case machine.Store, machine.MayStore:
		r.forgetMirrors(n.address, n.Size)
		if n.address.kind == inFrame && n.B < machine.Flags && n.b.kind == unknown {
			r[n.B] = value{mirror, n.Size, n.Size == 8, n.address.n}
		}
	case machine.Effect:
		r.forget(n.Regs)
	case machine.Call, machine.CallIndirect:
		r.forget(^machine.Set(arch.SP, arch.FP))
	}
	if n.Dst != machine.None {
		r[n.Dst] = n.result
	}
}

// sum returns A + Index*Scale + Imm, if it is a constant or an address in the frame.
func (r *registers) sum(n *node) value {
	v := r[n.A]
	if v.kind == unknown || v.kind == mirror || n.Index != machine.None && (n.Scale == 0 || r[n.Index].kind != constant) {
		return value{}
	}
	v.n += r[n.Index].n*int64(n.Scale) + n.Imm
	return v
}

// forget is for code that may change regs, and any memory.
func (r *registers) forget(regs machine.RegSet) {
	r.forgetMirrors(value{}, 0)
	for i := range r {
		if reg := machine.Reg(i); regs.Has(reg) && reg != machine.Zero {
			r[i] = value{}
		}
	}
}

func (r *registers) forgetMirrors(written value, size uint8) {
	for i, v := range r {
		if v.kind == mirror && (written.kind != inFrame || v.n < written.n+int64(size) && written.n < v.n+int64(v.size)) {
			r[i] = value{}
		}
	}
}
