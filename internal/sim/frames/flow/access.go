package flow

import "github.com/viewfront/viewfront/internal/sim/frames/machine"

// access is what a node does to locations. It is needed if it is an effect, or if
// something that it defines is live.
type access struct {
	defines  span   // surely written
	copies   span   // goes to the start of defines, byte for byte
	uses     []span // read if the node is needed
	exposes  span   // may be read or written through a pointer from now on, if the node is needed
	clobbers span   // left to the callee
	mayWrite span
	effect   bool
}

func (a *analysis) accessOf(n *node, c *callee) (x access) {
	arch := a.program.arch
	if n.Dst == arch.SP || n.Dst == arch.FP {
		return x
	}
	size := int(n.Size)
	if x.defines = regSpan(n.Dst, 8); n.Keep {
		x.defines.size = size
	}
	pinned := func(r machine.Reg) bool { return r == arch.SP || r == arch.FP }
	use := func(r machine.Reg, size int) {
		if pinned(r) {
			if n.Dst != machine.Flags { // flags hold no address
				x.exposes = a.all()
			}
		} else if s := regSpan(r, size); s.size > 0 {
			x.uses = append(x.uses, s)
		}
	}
	useAll := func(regs machine.RegSet, size int) {
		for r := range machine.None {
			if regs.Has(r) {
				use(r, size)
			}
		}
	}
	switch n.Kind {
	case machine.Move, machine.Add:
		switch {
		case n.result.kind == inFrame:
			if x.exposes = a.reach(n.result); !pinned(n.A) {
				use(n.A, 8)
			}
		case n.Kind == machine.Move && !pinned(n.A):
			x.copies = regSpan(n.A, size)
		default:
			useAll(machine.Set(n.A, n.Index), 8)
		}
	case machine.Mask:
		for size > 1 && uint64(n.Imm)>>(8*size-8) == 0 {
			size--
		}
		use(n.A, size)
	case machine.Compute:
		useAll(n.Regs, size)
	case machine.Compare:
		useAll(machine.Set(n.A, n.B), size)
	case machine.Select:
		useAll(machine.Set(n.A, n.B, machine.Flags), size)
	case machine.Load, machine.Store, machine.MayStore:
		switch {
		case n.address.kind == inFrame:
			a.frameAccess(n, &x)
		case n.address.kind == constant && n.Kind == machine.Load && n.Dst != machine.None: // cannot fault
			useAll(machine.Set(n.A, n.Index), 8)
		case pinned(n.A):
			// The compiler folds part of an index into the offset, which then
			// need not lie in the array.
			use(n.Index, 8)
			if x.effect = true; n.Kind == machine.Load {
				x.uses = append(x.uses, a.all())
			} else {
				x.mayWrite = a.all()
			}
		default:
			useAll(machine.Set(n.A, n.Index), 8)
			x.effect = true
		}
		// The caller's frame pointer is no address in this frame.
		if x.copies.size == 0 && (n.B != arch.FP || n.b.kind == inFrame) {
			use(n.B, size)
		}
	case machine.Effect:
		useAll(n.Regs, 8)
		x.effect = true
	case machine.Branch:
		use(n.A, 8)
	case machine.Call, machine.CallIndirect:
		x.uses = append(x.uses, c.reads...)
		use(n.A, 8)
		a.callAccess(n, c, &x)
	case machine.Jump, machine.JumpIndirect:
		use(n.A, 8)
		if x.effect = n.tailCall || n.Kind == machine.JumpIndirect; n.tailCall {
			x.uses = append(x.uses, allRegs, a.args)
		}
	case machine.Return:
		x.uses, x.effect = a.program.firstArguments(len(arch.Arguments)), true
	case machine.Trap:
		x.effect = true
	}
	return x
}

func (a *analysis) frameAccess(n *node, x *access) {
	slot := a.at(n.address, n.Size)
	whole := slot.size == int(n.Size)
	switch arch := a.program.arch; {
	case n.Kind == machine.MayStore:
		x.mayWrite, x.effect = slot, true
	case n.Kind == machine.Store:
		if x.defines = slot; whole && n.B != arch.SP && n.B != arch.FP {
			x.copies = regSpan(n.B, slot.size)
		}
	case whole && n.Dst != machine.None:
		x.copies = slot
	default:
		x.uses, x.effect = append(x.uses, slot), n.Dst == machine.None
	}
}

func (a *analysis) callAccess(n *node, c *callee, x *access) {
	if !c.keepsRegs {
		x.defines = allRegs
	}
	if x.effect = !c.idle; c.raceHook && n.subject.kind == inFrame { // no other thread can see the frame
		x.effect, x.uses = false, nil
	}
	if x.mayWrite = a.pointerFree; c.argsSize != unknownSize {
		x.clobbers = span{a.outgoing.at, c.argsSize}.clip(a.pointerFree)
		x.mayWrite = x.clobbers
	}
}

// passArguments makes effects of the stores that may pass arguments to a call.
// Nothing that is called comes between such a store and its call.
func (a *analysis) passArguments(call int, c *callee) {
	var stores []int
	firstWord := span{a.outgoing.at, max(a.outgoing.size, 8)}
	passesAny := false
	seen := map[int]bool{}
	for work := []int{call}; len(work) > 0; {
		for _, i := range a.nodes[pop(&work)].prev {
			if other := a.nodes[i].callee; seen[i] || other != nil && !other.keepsRegs {
				continue
			}
			seen[i], work = true, append(work, i)
			x := &a.accesses[i]
			passesAny = passesAny || x.defines.overlaps(firstWord) || x.exposes.overlaps(firstWord) || x.mayWrite.overlaps(firstWord)
			if a.nodes[i].Kind == machine.Store {
				stores = append(stores, i)
			}
		}
	}
	args := a.accesses[call].clobbers
	if c.argsSize == unknownSize && passesAny {
		args = a.pointerFree
	}
	for _, i := range stores {
		x := &a.accesses[i]
		x.effect = x.effect || x.defines.overlaps(args)
	}
}

// returnResults makes each return read the results that are passed on the stack:
// the bytes among the arguments that are written and are no parameter.
func (a *analysis) returnResults() {
	written := a.newSet()
	for i := range a.accesses {
		x := &a.accesses[i]
		written.add(x.defines)
		written.add(x.exposes)
		written.add(x.mayWrite)
	}
	written.subtract(a.parameters())
	written.subtract(a.homes())
	var results []span
	for at := a.args.at; at < a.args.end(); at++ {
		if last := len(results) - 1; written.has(at) && last >= 0 && results[last].end() == at {
			results[last].size++
		} else if written.has(at) {
			results = append(results, span{at, 1})
		}
	}
	for i := range a.nodes {
		if a.nodes[i].Kind == machine.Return {
			a.accesses[i].uses = append(a.accesses[i].uses, results...)
		}
	}
}

// parameters returns bytes that belong to parameters, however those are passed.
func (a *analysis) parameters() set {
	s := a.newSet()
	places, _ := a.function.Parameters()
	for _, place := range places {
		s.add(a.span(place))
	}
	return s
}

// homes returns bytes that are set aside for parameters that come in registers.
func (a *analysis) homes() set {
	s := a.newSet()
	for _, spill := range a.growth.spills {
		s.add(a.at(value{n: spill.Imm}, spill.Size))
	}
	return s
}
