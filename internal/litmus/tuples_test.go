package litmus

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTupleCountsAgreeWithAMap(t *testing.T) {
	edges := []int32{math.MinInt32, -129, -128, -127, -1, 0, 1, 126, 127, 128, 255, math.MaxInt32}
	random := rand.New(rand.NewPCG(1, 2))
	sets := []*tupleCounts{{}, {}, {}}
	want := map[[3]int32]int64{}
	for range 5000 {
		var tuple [3]int32
		for i := range tuple {
			tuple[i] = edges[random.IntN(len(edges))]
		}
		want[tuple]++
		if _, err := sets[random.IntN(2)].add(tuple[:]); err != nil {
			t.Fatal(err)
		}
	}
	for _, set := range sets {
		set.sort()
	}
	order := slices.SortedFunc(maps.Keys(want), func(a, b [3]int32) int { return slices.Compare(a[:], b[:]) })
	for values, count := range merged(sets) {
		if len(order) == 0 || [3]int32(values) != order[0] || count != want[order[0]] {
			t.Fatalf("%v counted %d times, with %d tuples to go", values, count, len(order))
		}
		order = order[1:]
	}
	if len(order) > 0 {
		t.Errorf("lost %v", order)
	}
}
