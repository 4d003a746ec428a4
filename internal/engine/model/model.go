// Package model says which choices each memory model allows.
//
// Every model accepts an access that is, or reads, the newest write: such an
// event has no outgoing edge, so it closes no cycle. Views rule out most other
// choices, and a check on the graph rules out the rest.
package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Model is a memory model. Replay tokens store these numbers.
type Model uint8

// The models.
const (
	RC11  Model = iota // Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017
	RA                 // RC11 with every atomic access at least release/acquire
	TSO                // x86 under the usual C mapping
	SC                 // sequential consistency
	OCaml              // Dolan, Sivaramakrishnan and Madhavapeddy, PLDI 2018
)

var names = []string{"rc11", "ra", "tso", "sc", "ocaml"}

// Names returns the models' names, indexed by Model.
func Names() []string { return slices.Clone(names) }

// ByName returns the model with the given name.
func ByName(name string) (Model, error) {
	i := slices.Index(names, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown model %q: the models are %s", name, strings.Join(names, ", "))
	}
	return Model(i), nil
}

// String returns the model's name.
func (m Model) String() string { return names[m] }

// DefinesRaces reports whether a race on a plain cell has a meaning, rather
// than being an error.
func (m Model) DefinesRaces() bool { return m == OCaml }

// Strengthen raises an access's orders to the least that the model gives it.
func (m Model) Strengthen(op *graph.Op) {
	if m != RC11 && op.IsAccess() {
		op.Order, op.FailOrder = m.atLeast(op.Order), m.atLeast(op.FailOrder)
	}
}

func (m Model) atLeast(o graph.Order) graph.Order {
	switch {
	case o == graph.Plain || o.Total():
		return o
	case m == SC || m == OCaml:
		return graph.SeqCst
	}
	return graph.AcqRel
}

// Checker applies a model to one growing graph.
type Checker struct {
	model Model
	g     *graph.Graph
	reach reach
	psc   psc
	ocaml ocaml
}

// NewChecker returns a Checker for g.
func NewChecker(m Model, g *graph.Graph) *Checker {
	return &Checker{model: m, g: g, reach: newReach(g, m == TSO), psc: psc{g: g}, ocaml: ocaml{g: g}}
}

// Floor returns the oldest position that t's access op may read, or write after.
func (c *Checker) Floor(t graph.Thread, op *graph.Op) int {
	if c.model == OCaml && op.Order == graph.Plain {
		return c.ocaml.plainFloor(t, op.Loc)
	}
	return c.g.Floor(t, op.Loc)
}

// Allows reports whether the graph is still consistent with the access id,
// which was added last and respects Floor.
func (c *Checker) Allows(id graph.ID) bool {
	if c.g.Newest(id) {
		return true
	}
	switch c.model {
	case OCaml:
		return c.ocaml.consistent()
	case SC, TSO:
		return !c.reach.closesCycle(id, false)
	}
	total, weak := c.g.Strength()
	if total < 2 || !c.reach.closesCycle(id, weak > 0) {
		return true
	}
	// The graph is not sequentially consistent, which only weak accesses can excuse.
	return weak > 0 && c.psc.acyclic(c.reach.all)
}
