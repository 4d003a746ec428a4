package history

import (
	"iter"
	"math/bits"
)

// Set is a set of a history's calls, by index.
type Set uint64

// Of returns the set of the given calls.
func Of(calls ...int) Set {
	var s Set
	for _, c := range calls {
		s |= 1 << c
	}
	return s
}

// Has reports whether call is in s.
func (s Set) Has(call int) bool { return s>>call&1 != 0 }

// All yields the calls of s in ascending order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(bits.TrailingZeros64(uint64(rest))); rest &= rest - 1 {
		}
	}
}

func (s Set) within(t Set) bool { return s&^t == 0 }

func (s Set) len() int { return bits.OnesCount64(uint64(s)) }

// Relation gives, for each call, the calls that come before it in some sense.
type Relation []Set

// close makes r transitive.
func (r Relation) close() {
	for via := range r {
		for b := range r {
			if r[b].Has(via) {
				r[b] |= r[via]
			}
		}
	}
}

// add puts a before b in a transitive relation, and keeps it transitive.
func (r Relation) add(a, b int) {
	for c := range r {
		if c == b || r[c].Has(b) {
			r[c] |= r[a] | Of(a)
		}
	}
}
