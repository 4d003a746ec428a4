package structtest

import (
	"runtime"
	"testing"
	"weak"

	"github.com/viewfront/viewfront/stress"
)

// A Big is an item too large for the allocator to pack with others.
type Big [8]int

// LetsGo checks that each item can be collected as soon as take has returned
// it, while the structure lives and holds other items.
func LetsGo(t *testing.T, put func(*Big), take func() (*Big, bool)) {
	t.Helper()
	for range 40 {
		put(new(Big))
	}
	var taken []weak.Pointer[Big]
	for range 20 {
		item, _ := take()
		taken = append(taken, weak.Make(item))
	}
	runtime.GC()
	for i, item := range taken {
		if item.Value() != nil {
			t.Errorf("removed item %d is still reachable", i)
		}
	}
	if _, ok := take(); !ok {
		t.Error("the other items are gone")
	}
}

// Shrinks checks that an unbounded structure gives its memory back, both after
// it was long and after many items have passed through it.
func Shrinks(t *testing.T, put func(int), take func() (int, bool)) {
	t.Helper()
	const items, slack = 200_000, 256 << 10
	put(0)
	before := liveBytes()
	for _, length := range []int{items, 3} {
		for range items / length {
			for i := range length {
				put(i)
			}
			for range length {
				take()
			}
		}
		if grown := liveBytes() - before; grown > slack {
			t.Errorf("after runs of %d items, %d bytes are still held", length, grown)
		}
	}
	if _, ok := take(); !ok {
		t.Error("the last item is gone")
	}
}

// AllocatesNothing checks that f allocates nothing in steady state. The promise
// is the native back end's, so the check is skipped under the tag vmem.
func AllocatesNothing(t *testing.T, f func()) {
	t.Helper()
	if stress.Simulated() {
		t.Skip("cells escape to the heap under the tag vmem")
	}
	if n := testing.AllocsPerRun(100, f); n != 0 {
		t.Errorf("%v allocations a run, want 0", n)
	}
}

func liveBytes() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
