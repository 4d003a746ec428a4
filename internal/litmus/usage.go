package litmus

import (
	"fmt"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

// usage sums up how a test's code may touch memory.
type usage struct {
	fences    bool
	locations []locationUsage
}

type locationUsage struct {
	plain, atomic bool
	threads       int
	lastThread    int
}

func survey(test *syntax.Test, routines []routine) usage {
	u := usage{locations: make([]locationUsage, len(test.Locations))}
	for t, r := range routines {
		for _, in := range r.code {
			u.fences = u.fences || in.op.Kind == graph.Fence
			if in.opcode != perform || !in.op.IsAccess() {
				continue
			}
			l := &u.locations[in.op.Loc]
			l.plain = l.plain || in.op.Order == graph.Plain
			l.atomic = l.atomic || in.op.Order != graph.Plain
			if l.threads == 0 || l.lastThread != t {
				l.threads, l.lastThread = l.threads+1, t
			}
		}
	}
	return u
}

// mayRace reports whether two threads share a location that has a plain access.
func (u usage) mayRace() bool {
	for _, l := range u.locations {
		if l.plain && l.threads > 1 {
			return true
		}
	}
	return false
}

// outsideOCaml says why no OCaml program is like the test, if that is so.
func (u usage) outsideOCaml(test *syntax.Test) string {
	for i, l := range u.locations {
		if l.plain && l.atomic {
			return fmt.Sprintf("%s is used both atomically and not, which OCaml cannot do: the ocaml model does not cover this test", test.Locations[i].Name)
		}
	}
	if u.fences {
		return "OCaml has no fences: the ocaml model does not cover this test"
	}
	return ""
}
