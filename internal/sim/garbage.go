package sim

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// The arena frees nothing, but finalizers and weak pointers depend on what is garbage.

// Collects is the place to [Thread.Learn] that the program can tell. Only then are its objects listed.
const Collects uintptr = 1

// ListsObjects reports whether [Run.Reach] can be used, once Collects has been learnt.
func (r *Run) ListsObjects() bool { return r.sprint == nil }

type object struct {
	extent
	pointers, reached bool
}

// Reach is a search for the objects that the program can still get to.
type Reach struct {
	run  *Run
	held func(companion any) []unsafe.Pointer
}

// Reach finds what the threads and old memory lead to. No thread may be running. held
// gives the pointers that a companion keeps for its object.
func (r *Run) Reach(held func(companion any) []unsafe.Pointer) Reach {
	slices.SortFunc(r.objects, func(a, b object) int { return cmp.Compare(a.start, b.start) })
	for i := range r.objects {
		r.objects[i].reached = false
	}
	s := Reach{r, held}
	for _, c := range carriers.all[:carriers.used] {
		gate.Hooks.Roots(c.g, s.add)
	}
	for _, t := range r.live {
		if t.adoptee.coro != nil {
			gate.Hooks.Roots(t.adoptee.g, s.add)
		}
	}
	for _, saved := range r.undo {
		s.add(uintptr(*wordAt(saved.address)))
	}
	for _, c := range r.companions.slots {
		if c.era == r.companions.era && !arena.Contains(c.key) {
			s.Add(s.heldFor(c.key)...)
		}
	}
	return s
}

func (s Reach) heldFor(address uintptr) []unsafe.Pointer {
	if c := s.run.companions.find(address); c != nil && c.run == s.run.number {
		return s.held(c.value)
	}
	return nil
}

func (s Reach) objectAt(address uintptr) *object {
	objects := s.run.objects
	i, _ := slices.BinarySearchFunc(objects, address, func(o object, address uintptr) int { return cmp.Compare(o.end-1, address) })
	if i == len(objects) || address < objects[i].start {
		return nil
	}
	return &objects[i]
}

// Has reports whether what p points into has been reached, or is no object of this execution.
func (s Reach) Has(p unsafe.Pointer) bool {
	o := s.objectAt(uintptr(p))
	return o == nil || o.reached
}

// Add reaches all that some pointers lead to.
func (s Reach) Add(pointers ...unsafe.Pointer) {
	for _, p := range pointers {
		s.add(uintptr(p))
	}
}

// AddFrom reaches all that an object points to, which need not include itself.
func (s Reach) AddFrom(p unsafe.Pointer) {
	if o := s.objectAt(uintptr(p)); o != nil {
		for _, address := range s.appendTargets(nil, o) {
			s.add(address)
		}
	}
}

func (s Reach) add(address uintptr) {
	for work := []uintptr{address}; len(work) > 0; {
		o := s.objectAt(work[len(work)-1])
		if work = work[:len(work)-1]; o != nil && !o.reached {
			o.reached, work = true, s.appendTargets(work, o)
		}
	}
}

// appendTargets takes every word of an object for a pointer, if it has any.
func (s Reach) appendTargets(targets []uintptr, o *object) []uintptr {
	for at := o.start; o.pointers && at < o.end; at += granule {
		targets = append(targets, uintptr(*wordAt(at)))
	}
	for _, p := range s.heldFor(o.start) {
		targets = append(targets, uintptr(p))
	}
	return targets
}
