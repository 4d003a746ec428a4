package flow

import (
	"slices"

	"github.com/viewfront/viewfront/internal/sim/frames/machine"
)

// fork is a branch whose arms meet again with no loop and no effect on the way.
// It matters only if they leave something different in a live location.
type fork struct {
	branch, join int
	arms         []int // the nodes between the two
	differs      []int // locations
}

// Beyond these a branch is taken to matter.
const (
	maxArmNodes = 256
	maxArmPaths = 32
)

// harmlessForks returns the branches that may not matter, and makes effects of
// the others.
func (a *analysis) harmlessForks() (forks []fork) {
	var others []int
	for i := range a.nodes {
		if n := &a.nodes[i]; n.Kind == machine.Branch && len(n.next) == 2 {
			if f, ok := a.forkAt(i); ok {
				forks = append(forks, f)
			} else {
				others = append(others, i)
			}
		}
	}
	for _, i := range others {
		a.accesses[i].effect = true
	}
	return forks
}

func (a *analysis) markForks(forks []fork) (changed bool) {
	acts := func(i int) bool { return a.accesses[i].effect && a.nodes[i].Kind != machine.Branch }
	for _, f := range forks {
		x := &a.accesses[f.branch]
		if !x.effect && (slices.ContainsFunc(f.arms, acts) || slices.ContainsFunc(f.differs, a.live[f.join].has)) {
			x.effect, changed = true, true
		}
	}
	return changed
}

// forkAt tries each node on one path from a branch as the place where all meet.
func (a *analysis) forkAt(branch int) (fork, bool) {
	join := a.nodes[branch].next[0]
	for range maxArmNodes {
		if paths, ok := a.pathsTo(join, []int{branch}, nil); ok {
			return a.compareArms(branch, join, paths), true
		}
		if join == branch || a.accesses[join].effect || len(a.nodes[join].next) == 0 {
			break
		}
		join = a.nodes[join].next[0]
	}
	return fork{}, false
}

// pathsTo adds to paths every way on from path to join. It fails if some way meets
// an effect or a loop first.
func (a *analysis) pathsTo(join int, path []int, paths [][]int) (_ [][]int, ok bool) {
	for _, next := range slices.Backward(a.nodes[path[len(path)-1]].next) {
		switch {
		case next == join:
			paths, ok = append(paths, slices.Clone(path)), len(paths) < maxArmPaths
		case a.accesses[next].effect || len(path) == maxArmNodes || slices.Contains(path, next):
			ok = false
		default:
			paths, ok = a.pathsTo(join, append(path, next), paths)
		}
		if !ok {
			break
		}
	}
	return paths, ok
}

// compareArms runs each path on symbols. An arm with a call in it reloads the
// registers, and that is no difference.
func (a *analysis) compareArms(branch, join int, paths [][]int) fork {
	f := fork{branch: branch, join: join}
	var written []int
	isWritten, fresh := a.newSet(), 0
	ends := make([]symbols, len(paths))
	for p, path := range paths {
		ends[p] = symbols{a, a.nodes[branch].before, map[int]symbol{}}
		f.arms = append(f.arms, path[1:]...)
		for _, i := range path[1:] {
			ends[p].step(i, &fresh)
			for _, s := range []span{a.accesses[i].defines, a.accesses[i].clobbers, a.accesses[i].mayWrite} {
				for at := s.at; at < s.end(); at++ {
					if !isWritten.has(at) {
						written = append(written, at)
					}
				}
				isWritten.add(s)
			}
		}
	}
	for _, at := range written {
		if slices.ContainsFunc(ends[1:], func(end symbols) bool { return end.of(at) != ends[0].of(at) }) {
			f.differs = append(f.differs, at)
		}
	}
	return f
}

// symbol names the value of a byte. Bytes with equal symbols are equal.
type symbol struct {
	kind valueKind // mirror: what location n held at the branch; unknown: the nth new value
	part int       // which byte of an address
	n    int64
}

type symbols struct {
	*analysis
	atBranch *registers
	changed  map[int]symbol
}

func (s symbols) of(at int) symbol {
	if changed, ok := s.changed[at]; ok {
		return changed
	}
	if at < 8*machine.NumRegs {
		v, part := s.atBranch[at/8], at%8
		switch slot := s.at(v, v.size); {
		case v.kind == constant, v.kind == inFrame:
			return byteOf(v, part)
		case v.kind == mirror && slot.size == int(v.size) && part < slot.size:
			at = slot.at + part
		case v.kind == mirror && part >= int(v.size) && v.zeros:
			return symbol{kind: constant}
		}
	}
	return symbol{kind: mirror, n: int64(at)}
}

func byteOf(v value, part int) symbol {
	if v.kind == constant {
		return symbol{kind: constant, n: v.n >> (8 * part) & 0xff}
	}
	return symbol{inFrame, part, v.n}
}

func (s symbols) step(i int, fresh *int) {
	x, result := &s.accesses[i], s.nodes[i].result
	var copied [8]symbol
	for part := range copied {
		if copied[part] = (symbol{kind: constant}); part < x.copies.size {
			copied[part] = s.of(x.copies.at + part)
		} else if result.kind == constant || result.kind == inFrame {
			copied[part] = byteOf(result, part)
		}
	}
	for _, written := range []span{x.defines, x.clobbers, x.mayWrite} {
		for at := written.at; at < written.end(); at++ {
			*fresh++
			s.changed[at] = symbol{n: int64(*fresh)}
		}
	}
	if x.copies.size > 0 || result.kind == constant || result.kind == inFrame {
		for part := range x.defines.size {
			s.changed[x.defines.at+part] = copied[part]
		}
	}
}
