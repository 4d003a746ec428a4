package primitives

import (
	"iter"
	"maps"
	oldrand "math/rand"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
)

func TestEveryOrderOfASmallMap(t *testing.T) {
	keys := slices.Collect(maps.Keys(map[string]bool{"a": true, "b": true, "c": true}))
	outcome(t, "abc|acb|bac|bca|cab|cba", strings.Join(keys, ""))
}

func TestEachKeyOfALargerMapComesFirst(t *testing.T) {
	for key := range map[int]bool{1: true, 2: true, 3: true, 4: true, 5: true} {
		outcome(t, "1|2|3|4|5", key)
		break
	}
}

func TestOrderOfASyncMap(t *testing.T) {
	var m sync.Map
	m.Store("a", 1)
	m.Store("b", 1)
	order := ""
	for key := range m.Range {
		order += key.(string)
	}
	outcome(t, "ab|ba", order)
}

func TestEverySmallNumber(t *testing.T) {
	outcome(t, "0 0|0 1|1 0|1 1|2 0|2 1", rand.IntN(3), oldrand.Intn(2))
}

func TestLowestOfAWideRange_panic(t *testing.T) { global = 1 / rand.IntN(1000) }

func TestHighestOfAWideRange_panic(t *testing.T) { global = make([]int, 999)[rand.IntN(1000)] }

func TestSeededGeneratorIsNoChoice(t *testing.T) {
	draw := func() int { return rand.New(rand.NewPCG(1, 2)).IntN(1000) }
	outcome(t, "true", draw() == draw())
}

// The message shows the order of a map that is keyed by addresses, and some random numbers.
func TestUnstableValues_assertion(t *testing.T) {
	numbers := map[*int]int{}
	for i := range 40 {
		numbers[new(int)] = i
	}
	first := make(chan int, 2)
	together(func() { first <- 1 }, func() { first <- 2 })
	if order := slices.Collect(maps.Values(numbers)); <-first == 2 {
		t.Error(order, rand.Uint64(), oldrand.Perm(9))
	}
}

func TestOrderOfPulledKeys(t *testing.T) {
	next, stop := iter.Pull(maps.Keys(map[int]bool{1: true, 2: true}))
	defer stop()
	first, _ := next()
	outcome(t, "1|2", first)
}
