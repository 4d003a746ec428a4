package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Possible reports whether t may read n: some write of n is at or after its view.
func (h *History[V]) Possible(t *Thread, n V) bool {
	return h.ask(func(values []V) bool { return slices.Contains(values[h.front(t):], n) }, "Possible", t.name, n)
}

// Definite reports whether t must read n: its view is at the last write, of n.
func (h *History[V]) Definite(t *Thread, n V) bool {
	return h.ask(func(values []V) bool { return slices.Equal(values[h.front(t):], []V{n}) }, "Definite", t.name, n)
}

// Conditional reports whether an acquiring read of n by t would make a fact
// definite for t. Every write of n that t may read must release a view in which
// the fact is definite, whether by its own order, a fence or a release sequence.
// It holds trivially while t cannot read n.
func (h *History[V]) Conditional(t *Thread, n V, fact Fact) bool {
	return h.ask(func(values []V) bool {
		g, l, touched := h.location()
		for position := h.front(t); position < len(values); position++ {
			if values[position] == n && !(touched && fact.releasedBy(g.Writes(l)[position])) {
				return false
			}
		}
		return true
	}, "Conditional", t.name, n, fact.text)
}

// Fact says that a cell has a value. It is the conclusion of [History.Conditional].
type Fact struct {
	releasedBy func(write graph.ID) bool
	text       string
}

// Is returns the fact that the cell's last write is of n.
func (h *History[V]) Is(n V) Fact {
	fact := Fact{releasedBy: func(write graph.ID) bool {
		g, l, touched := h.location()
		position := 0
		if touched {
			position = g.ReleasedView(write, l)
		}
		return g.Releases(write) && slices.Equal(h.values()[position:], []V{n})
	}}
	if h.outline.main.Tracing() {
		fact.text = fmt.Sprintf("%s.Is(%v)", h.name, n)
	}
	return fact
}

// Encountered reports whether some write of n is at or before t's view. t need
// not have read it.
func (h *History[V]) Encountered(t *Thread, n V) bool {
	return h.ask(func(values []V) bool { return slices.Contains(values[:h.front(t)+1], n) }, "Encountered", t.name, n)
}

// PossibleOrder reports whether some write of m comes before some write of n.
func (h *History[V]) PossibleOrder(m, n V) bool {
	return h.ask(func(values []V) bool { return precedes(values, m, n) }, "PossibleOrder", m, n)
}

// DefiniteOrder reports whether m and n differ and have both been written, and
// every write of m comes before every write of n.
func (h *History[V]) DefiniteOrder(m, n V) bool {
	return h.ask(func(values []V) bool { return precedes(values, m, n) && !precedes(values, n, m) }, "DefiniteOrder", m, n)
}

// Unwritten reports whether no write is of n, not even the initial one.
func (h *History[V]) Unwritten(n V) bool {
	return h.ask(func(values []V) bool { return !slices.Contains(values, n) }, "Unwritten", n)
}

// AtMostOnce reports whether at most one write is of n.
func (h *History[V]) AtMostOnce(n V) bool {
	return h.ask(func(values []V) bool { return !precedes(values, n, n) }, "AtMostOnce", n)
}

// Initial reports whether the cell's first value is n.
func (h *History[V]) Initial(n V) bool {
	return h.ask(func(values []V) bool { return values[0] == n }, "Initial", n)
}

// Covered reports whether the last write is of n, and every other has been read
// by an update. The next update must then read n.
func (h *History[V]) Covered(n V) bool {
	return h.ask(func(values []V) bool {
		last := len(values) - 1
		for position := range last {
			if !h.covered(position) {
				return false
			}
		}
		return values[last] == n
	}, "Covered", n)
}

// Hidden reports whether n has been written, and every write of it has been read
// by an update. No other update can then read n, though a load still may.
func (h *History[V]) Hidden(n V) bool {
	return h.ask(func(values []V) bool {
		for position, value := range values {
			if value == n && !h.covered(position) {
				return false
			}
		}
		return slices.Contains(values, n)
	}, "Hidden", n)
}

func precedes[V Value](values []V, m, n V) bool {
	first := slices.Index(values, m)
	return first >= 0 && slices.Contains(values[first+1:], n)
}

// ask evaluates a predicate, and takes it down if a failure is being explained.
func (h *History[V]) ask(predicate func(values []V) bool, name string, arguments ...any) bool {
	o := h.outline
	if !o.judging {
		// While a thread runs, the graph may hold steps that are yet to come.
		panic("view: " + name + " may be called only inside an assertion")
	}
	answer := predicate(h.values())
	if o.explaining {
		words := make([]string, len(arguments))
		for i, argument := range arguments {
			words[i] = fmt.Sprint(argument)
		}
		o.evidence = append(o.evidence, fmt.Sprintf("%s.%s(%s) is %t", h.name, name, strings.Join(words, ", "), answer))
	}
	return answer
}
