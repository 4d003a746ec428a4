package flow

import (
	"math/bits"
	"slices"

	"github.com/viewfront/viewfront/internal/sim/frames/machine"
)

// MaxCount is the largest value of a [Counter] that may be taken for another. To
// overflow from there would take 2^54 rounds.
const MaxCount = 1 << 62

const (
	maxIncrement = 256
	maxLimit     = 1 << 40
	maxResidue   = 1<<16 - 1
	maxCopies    = 6
	maxCountWork = 20000
)

// counting is a point in two runs of the function that differ only in a count,
// which in both is above every constant that it is compared with.
type counting struct {
	node   int
	copies [maxCopies]int // the words that hold the count plus something, in falling order; then 0s. See held.
	// The register with the result of comparing the count, which is the same in both runs.
	flags   machine.Reg
	outcome machine.Cond
}

// held is how a word's location is written in counting.copies, where 0 is none.
func held(at int) int { return at + 1 }

func (c *counting) words() (words []span) {
	for _, h := range c.copies {
		if h != 0 {
			words = append(words, span{h - 1, 8})
		}
	}
	return words
}

func (c *counting) holds(s span) bool { return s.size == 8 && slices.Contains(c.copies[:], held(s.at)) }

// decides reports whether it is known if cond holds of the register flags, and if it does.
func (c *counting) decides(flags machine.Reg, cond machine.Cond) (known, holds bool) {
	return c.flags == flags && cond != 0, cond&c.outcome != 0
}

type counterSearch struct {
	*analysis
	Counter
	grows bool
	seen  map[counting]bool
	work  []counting
}

// counter reports whether the word at a location is a counter during a call: on
// every path from there, it is only copied, raised, compared with constants, and
// tested in its low bits.
func (a *analysis) counter(call, at int) (Counter, bool) {
	s := counterSearch{analysis: a, Counter: Counter{Offset: at - regBytes}, seen: map[counting]bool{}}
	ok := s.goOn(counting{flags: machine.None}, []span{{at, 8}}, a.nodes[call].next)
	for ok && len(s.work) > 0 {
		ok = s.step(pop(&s.work)) && len(s.seen) < maxCountWork
	}
	return s.Counter, ok && s.grows
}

// goOn queues c at each of the nodes, with the count in those of words that are live there.
func (s *counterSearch) goOn(c counting, words []span, nodes []int) bool {
	slices.SortFunc(words, func(a, b span) int { return b.at - a.at })
	for _, c.node = range nodes {
		c.copies = [maxCopies]int{}
		n := 0
		for _, word := range words {
			if s.exposed[c.node].hasAny(word) || s.always.hasAny(word) || n == maxCopies {
				return false
			}
			if s.live[c.node].hasAny(word) {
				c.copies[n] = held(word.at)
				n++
			}
		}
		if n > 0 && !s.seen[c] {
			s.seen[c], s.work = true, append(s.work, c)
		}
	}
	return true
}

func (s *counterSearch) step(c counting) bool {
	n, x := &s.nodes[c.node], &s.accesses[c.node]
	live := s.newSet()
	s.liveAfter(c.node, live)
	after, reads := c, false
	var words []span
	for _, word := range c.words() {
		reads = reads || word.overlaps(x.copies) || word.overlaps(x.exposes) || slices.ContainsFunc(x.uses, word.overlaps)
		switch lost := word.clip(x.defines).size + word.clip(x.clobbers).size; {
		case lost == 0 && (n.callee != nil || !word.overlaps(x.mayWrite)):
			words = append(words, word)
		case lost < 8:
			rest := slices.Clone(live)
			if rest.remove(x.defines); rest.hasAny(word) {
				return false
			}
		}
	}
	if n.Dst == c.flags || n.Kind == machine.Effect || n.callee != nil {
		after.flags = machine.None
	}
	if known, taken := c.decides(n.A, n.Cond); known && n.Kind == machine.Branch && len(n.next) == 2 {
		if taken {
			return s.goOn(after, words, n.next[:1])
		}
		return s.goOn(after, words, n.next[1:])
	}
	if !reads || !x.needed(live) {
		return s.goOn(after, words, n.next)
	}

	inA, inB := c.holds(regSpan(n.A, 8)), c.holds(regSpan(n.B, 8))
	copied := append(slices.Clone(words), x.defines)
	switch {
	case x.effect:
		return false
	case c.holds(x.copies):
		return s.goOn(after, copied, n.next)
	case n.Kind == machine.Add && inA && n.Index == machine.None && 0 <= n.Imm && n.Imm <= maxIncrement:
		s.grows = true
		return s.goOn(after, copied, n.next)
	case n.Kind == machine.Mask && 0 <= n.Imm && n.Imm <= maxResidue:
		s.Residue |= 1<<bits.Len64(uint64(n.Imm)) - 1
		return s.goOn(after, words, n.next)
	case n.Kind == machine.Compare && n.Size == 8 && inA != inB:
		other, limit := n.b, n.b.n+n.Imm
		if after.flags, after.outcome = n.Dst, machine.Greater; inB {
			other, limit, after.outcome = n.a, n.a.n, machine.Less
		}
		s.Limit = max(s.Limit, uint64(limit))
		return other.kind == constant && s.Limit <= maxLimit && s.goOn(after, words, n.next)
	case n.Kind == machine.Select && n.Size == 8:
		known, first := c.decides(machine.Flags, n.Cond)
		choose := func(isCount bool) bool {
			if isCount {
				return s.goOn(after, copied, n.next)
			}
			return s.goOn(after, words, n.next)
		}
		return (known && !first || choose(inA)) && (known && first || choose(inB))
	}
	return false
}
