package sim_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim"
)

var (
	programs = flag.Int("programs", 150, "random programs on which to compare the searches")
	longer   = flag.Int("longer", 0, "extra instructions in each of those programs")
)

type instruction struct {
	kind, cell int
	value      uint32
	strength   int
}

type randomProgram [][]instruction

const instructionKinds = 16

func generate(seed uint64) randomProgram {
	r := rand.New(rand.NewPCG(seed, 0))
	p := make(randomProgram, 2+r.IntN(3))
	cells, kinds := 1+r.IntN(3), []int{6, 8, instructionKinds}[r.IntN(3)]
	for i := range len(p) + 3 + r.IntN(2) - len(p)/4*2 + *longer {
		t := i
		if i >= len(p) {
			t = r.IntN(len(p))
		}
		p[t] = append(p[t], instruction{r.IntN(kinds), r.IntN(cells), uint32(r.IntN(3)), r.IntN(3)})
	}
	return p
}

type randomMemory struct {
	cells   [3]uint32
	lock    uint32
	pointer unsafe.Pointer
}

func (m *randomMemory) run(t *thread, code []instruction) {
	var last uint32
	for _, in := range code {
		x := &m.cells[in.cell]
		load := []sim.Order{rlx, acq, sc}[in.strength]
		store := []sim.Order{rlx, rel, sc}[in.strength]
		update := []sim.Order{rlx, sim.AcqRel, sc}[in.strength]
		switch in.kind {
		case 0, 1:
			last = sim.Load(t, x, load)
		case 2, 3:
			sim.Store(t, x, in.value+last, store)
		case 4:
			last = sim.Add(t, x, 1, update)
		case 5:
			sim.CompareAndSwap(t, x, in.value, in.value+1, update, rlx)
		case 6:
			t.Fence([]sim.Order{acq, rel, sc}[in.strength])
		case 7:
			if last != 0 {
				last = sim.Swap(t, x, in.value, update)
			}
		case 8:
			sim.AwaitSwap(t, &m.lock, 0, 1, acq, "the lock")
			sim.Store(t, &m.lock, 0, rel)
		case 9:
			sim.AwaitTake(t, x, update, "a permit")
		case 10:
			for since := t.Point(); sim.Load(t, x, load)+sim.Load(t, &m.cells[0], load) == 0; since = t.Point() {
				t.Block(since, "either cell")
			}
		case 11:
			last = uint32(t.Choose(2))
		case 12:
			t.Go(func() { sim.Add(sim.Current(), x, 1, update) })
		case 13:
			sim.CompareAndSwapPointer(t, &m.pointer, sim.LoadPointer(t, &m.pointer, load), unsafe.Pointer(new(int)), update, load)
		case 14:
			last = sim.Add(t, x, 1, sim.Serial)
		case 15:
			for since := t.Point(); sim.Swap(t, x, 1, update) == 1; since = t.Point() {
				t.Block(since, "a flag to clear")
			}
		}
	}
}

// executions counts how often a search visits each execution. The main thread
// does not join, so that executions in which threads stay blocked count too.
func (p randomProgram) executions(t *testing.T, o sim.Options) map[string]int {
	seen := map[string]int{}
	o.OrdinaryGo, o.EveryRetry = true, true
	result := sim.Explore(t.Context(), o, func(main *thread) {
		m, run, ticks := new(randomMemory), main.Run(), len(p[0])%2
		run.OnIdle(func() bool {
			ticks--
			return ticks >= 0
		})
		run.OnComplete(func() *sim.Violation {
			seen[string(search.Fingerprint(run.Graph(), nil))]++
			return nil
		})
		for _, code := range p {
			main.Go(func() { m.run(sim.Current(), code) })
		}
	})
	if result.Verdict != sim.Verified && result.Verdict != sim.Sampled {
		t.Fatalf("%v: %v %s %+v", p, result.Verdict, result.Reason, result.Failure)
	}
	return seen
}

func (p randomProgram) blocks() bool {
	for _, code := range p {
		for _, in := range code {
			if in.kind >= 8 && in.kind <= 10 || in.kind == 15 {
				return true
			}
		}
	}
	return false
}

func TestSearchesAgree(t *testing.T) {
	n := *programs
	if testing.Short() {
		n /= 10
	}
	for seed := range uint64(n) {
		p, m := generate(seed), model.Model(max(0, int(seed%7)-2))
		what := fmt.Sprintf("seed %d, %v, %v", seed, m, p)
		want := p.executions(t, sim.Options{Model: m, Search: sim.Interleaving})
		if len(want) == 0 {
			t.Fatalf("%s: no executions", what)
		}
		if got := p.executions(t, sim.Options{Model: m}); !maps.Equal(got, want) {
			t.Fatalf("%s: the exhaustive search found %d executions, or some twice; interleaving found %d", what, len(got), len(want))
		}
		if p.blocks() {
			continue // a sample keeps the rounds that the others leave out
		}
		for execution := range p.executions(t, sim.Options{Model: m, Search: sim.Random + sim.Search(seed%2), Samples: 20, Seed: seed}) {
			if want[execution] == 0 {
				t.Fatalf("%s: sampling invented an execution", what)
			}
		}
	}
}

func TestShardsAddUp(t *testing.T) {
	add, read := instruction{kind: 4}, instruction{kind: 0, cell: 1}
	spawn, write := instruction{kind: 12}, instruction{kind: 2, cell: 1, value: 1}
	p := randomProgram{{add, read, spawn}, {spawn, write, add}, {write, add, read}}
	want, got := p.executions(t, sim.Options{}), map[string]int{}
	for shard := range 3 {
		part := p.executions(t, sim.Options{Claim: func(unit int) bool { return unit%3 == shard }})
		if len(part) == 0 {
			t.Errorf("shard %d is empty", shard)
		}
		for execution, n := range part {
			got[execution] += n
		}
	}
	if !maps.Equal(got, want) {
		t.Errorf("the shards found %d executions, or some twice; want %d", len(got), len(want))
	}
}
