package builtin

import (
	"math/rand/v2"
	"slices"

	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// Map order and math/rand are choices. An exhaustive search tries all the results where
// they are few, and telling ones otherwise. Samples try others too.

const (
	// sampled is how many results a choice has in samples.
	sampled = 1 << 16
	// A goroutine's later choices of each kind are left to its own random stream.
	mostOrders = 6
	mostDraws  = 4

	fewKeys    = 3
	fewNumbers = 8
	fewSeeds   = 4
	// Two draws from a range that is wider than this are not made to collide at its ends.
	narrowRange = 1 << 20

	float64Range = 1 << 53

	mapOrders     = "map orders"
	randomNumbers = "random numbers"
)

var permutations = [fewKeys + 1][][]int32{
	2: {{0, 1}, {1, 0}},
	3: {{0, 1, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}, {0, 2, 1}, {1, 0, 2}},
}

// actsForUser reports whether the user's code can tell what the caller chooses. The
// library sorts what it takes from a map, or does not depend on the order. A stack may
// show nobody's code, as that of iter.Pull(maps.Keys(m)) does.
func actsForUser() bool {
	pc, actor := site.Caller()
	return pc == 0 || actor == site.User || actor == site.Context
}

// order permutes the indices of a map's entries.
func order(indices []int32) {
	n := len(indices)
	if n < 2 {
		return
	}
	g, entry := enter()
	defer entry.Leave()
	if !actsForUser() {
		return
	}
	defer g.Begin("map order").End()
	g.orders++
	choice := g.orders // so that a loop which waits for another order gets one
	switch {
	case g.orders > mostOrders:
		g.Bounded(mapOrders)
		g.Chose()
		if g.ChooseSome(2, 1, mapOrders) == 0 {
			choice %= n
		} else {
			choice = n + int(g.Random()%sampled)
		}
	case n <= fewKeys:
		given := [fewKeys]int32{}
		copy(given[:], indices)
		for i, from := range permutations[n][g.Choose(len(permutations[n]))] {
			indices[i] = given[from]
		}
		return
	default:
		choice = g.ChooseSome(n+sampled, min(n, 2*fewNumbers), mapOrders)
	}
	if choice >= n {
		rand.New(rand.NewPCG(uint64(choice), 0)).Shuffle(n, func(i, j int) { indices[i], indices[j] = indices[j], indices[i] })
		return
	}
	copy(indices, slices.Concat(indices[choice:], indices[:choice])) // each key comes first in turn
}

func chooseInRange(n int) int {
	g, entry := enter()
	defer entry.Leave()
	if !actsForUser() {
		return 0
	}
	defer g.Begin("map order").End()
	if g.orders++; g.orders > mostOrders {
		return g.ChooseSome(n, 1, mapOrders)
	}
	g.Bounded(mapOrders)
	return g.Choose(n)
}

// draw returns a number below n, or any number if n is zero.
func draw(n uint64) uint64 {
	if n == 1 {
		return 0
	}
	g, entry := enter()
	defer entry.Leave()
	if !actsForUser() {
		return within(g.Random(), n)
	}
	if g.draws++; g.draws > mostDraws {
		g.Bounded(randomNumbers)
		return within(g.Random(), n)
	}
	defer g.Begin("math/rand").End()
	if n != 0 && n <= fewNumbers {
		choice := uint64(g.Choose(int(n)))
		gate.Hooks.Random += choice
		return choice
	}
	// An ordinary value comes first, then one of the other parity or the two ends.
	telling := 3
	if n == 0 || n > narrowRange && n != float64Range && (g.draws > 1 || !g.IsMain()) {
		telling = 2
	}
	choice := g.ChooseSome(sampled, telling, randomNumbers)
	switch {
	case choice >= telling:
		gate.Hooks.Random += uint64(choice)
		return within(g.Random(), n)
	case choice == 0 || telling == 2:
		return within(g.Random()^uint64(choice)<<32^uint64(choice), n)
	case choice == 1:
		return 0
	}
	if n == float64Range {
		return n - n>>20 // a float closer to 1 would show only how floats round
	}
	return n - 1
}

// entropy returns what to add to a seed from the clock, and to other numbers that are
// not drawn from math/rand. Only the main thread's multiplies an exhaustive search.
func entropy() uint64 {
	g, entry := enter()
	defer entry.Leave()
	if g.entropy == nil {
		defer g.Begin("random seed").End()
		few := 1
		if g.IsMain() {
			few = fewSeeds
		}
		g.entropy = new(uint64(g.ChooseSome(sampled, few, randomNumbers)) * 0x9e3779b97f4a7c15)
	}
	return *g.entropy
}

func within(x, n uint64) uint64 {
	if n == 0 {
		return x
	}
	return x % n
}
