package flow

// analysis is the flow of values in a function. Its tables say what holds before
// each node.
type analysis struct {
	*graph
	frame
	accesses []access

	live    []set // can reach an effect, other than through a pointer that exists already
	always  set   // live everywhere, because a panic can come anywhere
	exposed []set // a pointer to it may exist

	mayBeWritten, mustBeWritten []set
}

// analyse solves g, given what the indirect call at node known (if any) calls.
//
// It starts from the certain effects and finds more, until there are none: what is
// live decides which addresses are really taken and which branches matter, and a
// store that a pointer can see is an effect.
func analyse(g *graph, known int, signature *callee) *analysis {
	a := &analysis{graph: g, frame: newFrame(g), accesses: make([]access, len(g.nodes))}
	calleeOf := func(i int) *callee {
		if i == known {
			return signature
		}
		return g.nodes[i].callee
	}
	for i := range g.nodes {
		a.accesses[i] = a.accessOf(&g.nodes[i], calleeOf(i))
	}
	for i := range g.nodes {
		if c := calleeOf(i); c != nil && c.argsSize != 0 {
			a.passArguments(i, c)
		}
	}
	a.returnResults()
	a.live, a.always = a.newSets(len(g.nodes)), a.newSet()
	for _, extent := range g.function.OpenDefers() {
		a.always.add(a.span(extent))
	}
	for forks, changed := a.harmlessForks(), true; changed; {
		a.findLive()
		a.findExposed()
		changed = a.keepForRecovery()
		changed = a.markVisibleStores() || changed
		changed = a.markForks(forks) || changed
	}
	a.findWritten()
	return a
}

func (a *analysis) liveAfter(i int, live set) {
	copy(live, a.always)
	for _, next := range a.nodes[i].next {
		live.union(a.live[next])
	}
}

func (x *access) needed(liveAfter set) bool {
	return x.effect || liveAfter.hasAny(x.defines) || liveAfter.hasAny(x.clobbers)
}

// backward turns what is live after x into what is live before it.
func (x *access) backward(live set) {
	if !x.needed(live) {
		return
	}
	var copied [8]bool
	for i := range x.copies.size {
		copied[i] = x.effect || live.has(x.defines.at+i)
	}
	live.remove(x.defines)
	live.remove(x.clobbers)
	for i, isLive := range copied {
		if isLive {
			live.add(span{x.copies.at + i, 1})
		}
	}
	for _, s := range x.uses {
		live.add(s)
	}
	live.add(x.exposes)
}

func (a *analysis) findLive() {
	live := a.newSet()
	a.untilStable(func(i int) []int {
		a.liveAfter(i, live)
		if a.accesses[i].backward(live); a.live[i].union(live) {
			return a.nodes[i].prev
		}
		return nil
	}, true)
}

// untilStable visits every node, and again those that a visit returns.
func (a *analysis) untilStable(visit func(i int) (again []int), backward bool) {
	stable := make([]bool, len(a.nodes))
	for busy := true; busy; {
		busy = false
		for i := range stable {
			if backward {
				i = len(stable) - 1 - i
			}
			if !stable[i] {
				stable[i], busy = true, true
				for _, again := range visit(i) {
					stable[again] = false
				}
			}
		}
	}
}

// onSomePath returns, for each node, what step can have made of the sets at the
// entry and at the recovery on some path to it.
func (a *analysis) onSomePath(atEntry, atRecovery set, step func(i int, s set)) []set {
	before, s := a.newSets(len(a.nodes)), a.newSet()
	before[0].union(atEntry)
	if a.recovery >= 0 {
		before[a.recovery].union(atRecovery)
	}
	a.untilStable(func(i int) (again []int) {
		copy(s, before[i])
		step(i, s)
		for _, next := range a.nodes[i].next {
			if before[next].union(s) {
				again = a.nodes[i].next
			}
		}
		return again
	}, false)
	return before
}

// exposure returns what node i really exposes.
func (a *analysis) exposure(i int) span {
	x := &a.accesses[i]
	if x.exposes.size > 0 {
		live := a.newSet()
		if a.liveAfter(i, live); x.needed(live) {
			return x.exposes
		}
	}
	return span{}
}

func (a *analysis) findExposed() {
	exposures, ever := make([]span, len(a.nodes)), a.newSet()
	for i := range exposures {
		exposures[i] = a.exposure(i)
		ever.add(exposures[i])
	}
	a.exposed = a.onSomePath(nil, ever, func(i int, s set) { s.add(exposures[i]) })
}

func (a *analysis) keepForRecovery() (changed bool) {
	if a.recovery < 0 {
		return false
	}
	needs := a.newSet()
	needs.union(a.live[a.recovery])
	needs.remove(allRegs)
	return a.always.union(needs)
}

func (a *analysis) markVisibleStores() (changed bool) {
	for i := range a.accesses {
		if x := &a.accesses[i]; !x.effect && (a.exposed[i].hasAny(x.defines) || a.always.hasAny(x.defines)) {
			x.effect, changed = true, true
		}
	}
	return changed
}

func (a *analysis) findWritten() {
	given, whole := a.newSet(), a.newSet()
	whole.add(a.all())
	given.add(a.args)
	given.subtract(a.homes())
	a.mayBeWritten = a.onSomePath(given, whole, func(i int, s set) {
		s.union(a.exposed[i])
		s.add(a.exposure(i))
		s.add(a.accesses[i].defines)
		s.add(a.accesses[i].mayWrite)
	})

	// A parameter that is read before it is written came on the stack.
	unwritten := a.parameters()
	unwritten.subtract(a.homes())
	unwritten.invert()
	for at := range a.size {
		if !a.live[0].has(at) {
			unwritten.add(span{at, 1})
		}
	}
	a.mustBeWritten = a.onSomePath(unwritten, nil, func(i int, s set) {
		s.remove(a.accesses[i].defines)
		s.add(a.accesses[i].clobbers)
	})
	for _, s := range a.mustBeWritten {
		s.invert()
	}
}
