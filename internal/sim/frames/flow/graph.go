package flow

import (
	"slices"

	"github.com/viewfront/viewfront/internal/sim/frames/machine"
	"github.com/viewfront/viewfront/internal/sim/frames/symtab"
)

// graph is a function's control flow. Node 0 is the entry.
type graph struct {
	program   *Program
	function  symtab.Func
	growth    growth // left out: it changes nothing
	nodes     []node
	recovery  int // the node that a recovered panic goes on at, or -1
	frameSize int
	defers    bool
	analysis  *analysis // made on demand
}

// node is one operation.
type node struct {
	machine.Op
	end        uintptr // of its instruction
	next, prev []int   // a branch's target comes first
	callee     *callee
	table      int64 // the address of the jump table that it loads from, or 0
	tailCall   bool

	sp              int        // from its value at the entry
	a, b, address   value      // of A, B, and the sum or memory operand
	result, subject value      // of Dst afterwards, and of a call's first argument
	before          *registers // at branches, and wherever control arrives from afar
}

// follow returns f's graph, or nil if there is anything in f that it cannot follow.
func (p *Program) follow(f symtab.Func) *graph {
	if g := p.decode(f); g != nil && g.findValues() {
		return g
	}
	return nil
}

// decode returns f's graph without its values, or nil.
func (p *Program) decode(f symtab.Func) *graph {
	if !f.Compiled() {
		return nil
	}
	g := &graph{program: p, function: f, recovery: -1}
	if growth, ok := p.findGrowth(f); ok {
		g.growth = growth
	}
	code := f.Code()
	g.nodes = make([]node, 0, len(code)/3) // seldom too few, and they are large
	if d := (discovery{graph: g, code: code, starts: make([]int32, len(code))}); !d.run() {
		return nil
	}
	return g
}

// discovery decodes what control can reach, so it never takes data for code.
type discovery struct {
	*graph
	code   []byte
	starts []int32 // by offset in code: one more than the first node of the instruction there, or 0
	edges  []edge
}

type edge struct {
	from int
	to   uintptr
}

func (d *discovery) inside(pc uintptr) bool { return pc-d.function.Entry < uintptr(len(d.code)) }

// nodeAt returns the first node of the instruction at pc, or -1 if it has none yet.
func (d *discovery) nodeAt(pc uintptr) int { return int(d.starts[pc-d.function.Entry]) - 1 }

func (d *discovery) run() bool {
	if !d.decodeFrom(d.function.Entry) {
		return false
	}
	if pc := d.function.Recovery(); pc != 0 {
		if !d.decodeFrom(pc) {
			return false
		}
		d.recovery = d.nodeAt(pc)
	}
	for i := 0; i < len(d.edges); i++ {
		if e := d.edges[i]; e.to != d.growth.pc {
			if !d.decodeFrom(e.to) {
				return false
			}
			d.link(e.from, d.nodeAt(e.to))
		}
	}
	return true
}

func (d *discovery) link(from, to int) {
	d.nodes[from].next = append(d.nodes[from].next, to)
	d.nodes[to].prev = append(d.nodes[to].prev, from)
}

// decodeFrom decodes until control leaves the line, or meets known code.
func (d *discovery) decodeFrom(pc uintptr) bool {
	var ops []machine.Op
	regs := newRegisters() // enough to find a jump table
	for goesOn := true; goesOn && pc != d.growth.pc; {
		if !d.inside(pc) {
			return false
		}
		if d.nodeAt(pc) >= 0 {
			break
		}
		var length int
		if ops, length = d.program.arch.Decode(ops[:0], d.code[pc-d.function.Entry:], pc); length == 0 {
			return false
		}
		d.starts[pc-d.function.Entry] = int32(len(d.nodes) + 1)
		if pc += uintptr(length); len(ops) == 0 {
			ops = append(ops, machine.Op{Kind: machine.Compute, Dst: machine.None, A: machine.None, B: machine.None, Index: machine.None})
		}
		for i, op := range ops {
			d.nodes = append(d.nodes, node{Op: op, end: pc})
			last := len(d.nodes) - 1
			if regs.step(&d.nodes[last], d.program.arch); i > 0 {
				d.link(last-1, last)
			}
		}
		if goesOn = d.transfer(len(d.nodes) - 1); goesOn {
			d.edges = append(d.edges, edge{len(d.nodes) - 1, pc})
		}
	}
	return true
}

// transfer notes where node i jumps, and reports whether it can also go straight on.
func (d *discovery) transfer(i int) (goesOn bool) {
	n := &d.nodes[i]
	switch target := uintptr(n.Imm); n.Kind {
	case machine.Branch:
		d.edges = append(d.edges, edge{i, target})
	case machine.Jump:
		if n.tailCall = !d.inside(target); !n.tailCall {
			d.edges = append(d.edges, edge{i, target})
		}
		return false
	case machine.JumpIndirect:
		n.tailCall = !d.jumpTable(i)
		return false
	case machine.Call:
		n.callee = d.program.calleeAt(target)
		d.defers = d.defers || n.callee.defers
		return !n.callee.noReturn && d.inside(n.end)
	case machine.CallIndirect:
		n.callee = d.program.anyFunc()
	case machine.Return, machine.Trap:
		return false
	}
	return true
}

// jumpTable adds the edges of node i if it jumps through a table. The table is
// taken to last as long as it points into the function, which errs on the long side.
func (d *discovery) jumpTable(i int) bool {
	load := &d.nodes[max(i-1, 0)]
	if load.Kind != machine.Load || load.Dst != d.nodes[i].A || load.Scale != 8 || load.a.kind != constant {
		return false
	}
	load.table = load.a.n + load.Imm
	var targets []uintptr
	for at := uintptr(load.table); ; at += 8 {
		target := symtab.Read[uintptr](at)
		if !d.inside(target) || target == d.function.Entry {
			return len(targets) > 0
		}
		if !slices.Contains(targets, target) {
			targets = append(targets, target)
			d.edges = append(d.edges, edge{i, target})
		}
	}
}

// reachable returns the nodes that are one or more steps from start.
func (g *graph) reachable(start int, step func(*node) []int) []bool {
	seen := make([]bool, len(g.nodes))
	for work := []int{start}; len(work) > 0; {
		for _, i := range step(&g.nodes[pop(&work)]) {
			if !seen[i] {
				seen[i], work = true, append(work, i)
			}
		}
	}
	return seen
}

func pop[T any](stack *[]T) T {
	top := (*stack)[len(*stack)-1]
	*stack = (*stack)[:len(*stack)-1]
	return top
}
