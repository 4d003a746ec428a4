package flow

import "github.com/viewfront/viewfront/internal/sim/frames/symtab"

// frame is the parts of a function's frame, lowest first.
type frame struct {
	entry int // the location that the stack pointer at the entry points to
	size  int // the number of locations

	outgoing    span // surely for the arguments and results of calls; more may be
	pointerFree span // all that and the locals without pointers
	args        span
	// No variable crosses from one of these to the next. Those that the linker has
	// no record of share the gaps between the others.
	variables []span
}

func newFrame(g *graph) frame {
	function := g.function
	f := frame{entry: regBytes + g.frameSize}
	f.args = between(f.entry+symtab.ArgsStart, f.entry+symtab.ArgsStart+function.Args().Size)
	f.size = (f.args.end() + 7) &^ 7
	f.outgoing.at = regBytes + g.program.arch.Link
	pointers := f.span(function.PointerLocals())
	f.pointerFree = between(f.outgoing.at, pointers.at)
	for i := range g.nodes {
		if c := g.nodes[i].callee; c != nil {
			f.outgoing.size = min(max(f.outgoing.size, c.argsSize), f.pointerFree.size)
		}
	}
	objects := function.Objects()
	for _, part := range []span{between(f.outgoing.end(), pointers.at), pointers, f.args} {
		at := part.at
		for _, object := range objects {
			if v := f.span(object); v.overlaps(part) {
				f.variables, at = append(f.variables, between(at, v.at), v), v.end()
			}
		}
		f.variables = append(f.variables, between(at, part.end()))
	}
	return f
}

func (f *frame) all() span { return between(regBytes, f.size) }

func (f *frame) span(e symtab.Extent) span { return span{f.entry + e.Offset, e.Size}.clip(f.all()) }

// at returns the locations of size bytes at an address in the frame.
func (f *frame) at(address value, size uint8) span {
	return f.span(symtab.Extent{Offset: int(address.n), Size: int(size)})
}

// linkage reports whether a location is in a return address or a saved frame pointer.
func (f *frame) linkage(at int) bool {
	return at < f.outgoing.at || f.entry+symtab.LocalsEnd <= at && at < f.args.at
}

// reach returns what a pointer to an address in the frame can be used to reach.
func (f *frame) reach(address value) span {
	first := f.at(address, 1)
	if first.overlaps(f.outgoing) {
		return f.pointerFree
	}
	for _, v := range f.variables {
		if first.overlaps(v) {
			return v
		}
	}
	return span{}
}

func (f *frame) newSet() set { return make(set, (f.size+63)/64) }

func (f *frame) newSets(n int) []set {
	words := (f.size + 63) / 64
	sets, all := make([]set, n), make(set, n*words)
	for i := range sets {
		sets[i] = all[i*words:][:words]
	}
	return sets
}
