package flow

import (
	"maps"

	"github.com/viewfront/viewfront/internal/sim/frames/machine"
)

// A hook without a size is for one scalar, string, interface or slice.
const maxAccess = 24

// AccessSizes reports the size of the access after each raceread and racewrite in
// the function that pc returns to, by return address. It is 0 if it is not known.
//
// The compiler works out an address once for the hook and again for the access,
// often in another way. So the function is run with arbitrary numbers for all that
// is not known, along one path to each hook, and the two are compared.
func (p *Program) AccessSizes(pc uintptr, report func(pc uintptr, size uint8)) {
	f, ok := p.table.Find(pc - 1)
	if !ok {
		return
	}
	g := p.decode(f)
	if g == nil {
		return
	}
	t := trial{graph: g, slots: map[uint64]uint64{}, drawn: new(uint64)}
	t.forget(^machine.RegSet(0))
	t.regs[p.arch.SP] = trialStack
	t.walk(0, map[int]bool{}, func(t *trial, n *node) bool {
		if n.callee != nil && n.callee.sizeless != 0 && len(n.next) == 1 {
			report(n.end, t.sizeAfter(n))
		}
		return true
	})
}

// trial is a run of a function on arbitrary numbers.
type trial struct {
	*graph
	regs  [machine.NumRegs + 1]uint64
	slots map[uint64]uint64 // words of the stack, by address
	drawn *uint64
}

// Addresses that differ only in their low 32 bits from these are in the stack, and
// in the collector's buffer of written pointers.
const (
	trialStack  = 0x5a5a5a5a_80000000
	trialBuffer = 0x6b6b6b6b_80000000
)

func (t *trial) sizeAfter(hook *node) uint8 {
	start, size, stray := t.regs[t.program.arch.Arguments[0]], uint64(0), false
	after := t.clone()
	after.step(hook)
	after.walk(hook.next[0], map[int]bool{}, func(t *trial, n *node) bool {
		if n.Kind == hook.callee.sizeless {
			address := t.address(n)
			if offset := address - start; offset < maxAccess && offset+uint64(n.Size) <= maxAccess {
				size = max(size, offset+uint64(n.Size))
			} else if n.Kind == machine.Store && address>>32 != trialStack>>32 && address>>32 != trialBuffer>>32 {
				stray = true // it may be part of the same write
			}
		}
		return n.callee == nil || n.callee.keepsRegs
	})
	if stray {
		return 0
	}
	return uint8(size)
}

func (t *trial) clone() *trial {
	c := *t
	c.slots = maps.Clone(t.slots)
	return &c
}

// walk runs each node from i on once, as far as visit agrees.
func (t *trial) walk(i int, seen map[int]bool, visit func(*trial, *node) bool) {
	for !seen[i] {
		n := &t.nodes[i]
		if seen[i] = true; !visit(t, n) || len(n.next) == 0 {
			return
		}
		t.step(n)
		for _, next := range n.next[1:] {
			t.clone().walk(next, seen, visit)
		}
		i = n.next[0]
	}
}

// draw returns a number that is unrelated to all others.
func (t *trial) draw() uint64 {
	*t.drawn++
	x := *t.drawn * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9
}

func (t *trial) forget(regs machine.RegSet) {
	for r := range machine.Flags {
		if regs.Has(r) && r != t.program.arch.SP {
			t.regs[r] = t.draw()
		}
	}
}

func (t *trial) address(n *node) uint64 {
	if n.Index != machine.None && n.Scale == 0 {
		return t.draw()
	}
	return t.regs[n.A] + t.regs[n.Index]*uint64(n.Scale) + uint64(n.Imm)
}

func (t *trial) step(n *node) {
	result := t.draw()
	switch address := t.address(n); {
	case n.Kind == machine.Add:
		result = address
	case n.Kind == machine.Move && n.Size == 8:
		result = t.regs[n.A]
	case n.Kind == machine.Mask:
		result = t.regs[n.A] & uint64(n.Imm)
	case n.Kind == machine.Effect:
		t.forget(n.Regs)
	case n.callee != nil && n.callee.keepsRegs:
		t.regs[t.program.arch.Buffer] = trialBuffer
	case n.callee != nil:
		t.forget(^machine.RegSet(0))
	case address>>32 != trialStack>>32:
	case n.Kind == machine.Load && n.Size == 8:
		if word, ok := t.slots[address]; ok {
			result = word
		}
		t.slots[address] = result
	case n.Kind == machine.Store && n.Size == 8 && n.B != machine.None:
		t.slots[address] = t.regs[n.B]
	case n.Kind == machine.Store:
		for at := address &^ 7; at < address+uint64(n.Size); at += 8 {
			delete(t.slots, at)
		}
	}
	if n.Dst != machine.None {
		t.regs[n.Dst] = result
	}
}
