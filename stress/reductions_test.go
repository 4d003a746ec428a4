//go:build vfhooks

package stress_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// A crowd is what the goroutines of a random program share. Only the command can simulate it.
type crowd struct {
	all, barrier sync.WaitGroup
	mu           sync.Mutex
	rw           sync.RWMutex
	once         sync.Once
	locked, read int
	slot         chan int
	strong       atomic.Int32
	weak         vmem.Int32
	top          vmem.Pointer[link]
}

type link struct{ depth int }

// moves each return what the goroutine has learnt.
var moves = []func(c *crowd) int{
	func(c *crowd) int { return int(c.strong.Add(1)) },
	func(c *crowd) int { return int(c.strong.Load()) },
	func(c *crowd) int { return int(c.weak.Load(vmem.Relaxed)) },
	func(c *crowd) int { c.weak.Store(2, vmem.Relaxed); return 0 },
	func(c *crowd) int { c.mu.Lock(); defer c.mu.Unlock(); c.locked++; return c.locked },
	func(c *crowd) int { c.rw.Lock(); defer c.rw.Unlock(); c.read++; return c.read },
	func(c *crowd) int { c.rw.RLock(); defer c.rw.RUnlock(); return c.read },
	func(c *crowd) (first int) { c.once.Do(func() { first = 1 }); return first },
	func(c *crowd) int {
		select {
		case c.slot <- 1:
			return 0
		case <-c.slot:
			return 1
		}
	},
	func(c *crowd) int {
		for {
			if v := c.strong.Load(); c.strong.CompareAndSwap(v, v^1) {
				return int(v)
			}
		}
	},
	func(c *crowd) int {
		for {
			if v := c.weak.Load(vmem.Acquire); c.weak.CompareAndSwap(v, v^1, vmem.AcqRel, vmem.Relaxed) {
				return int(v)
			}
		}
	},
	func(c *crowd) int {
		for {
			old, next := c.top.Load(vmem.Acquire), new(link)
			if old != nil {
				next.depth = old.depth + 1
			}
			if c.top.CompareAndSwap(old, next, vmem.AcqRel, vmem.Relaxed) {
				return next.depth
			}
		}
	},
}

// randomCrowd returns a body in which twins, started in one of three ways, run beside main.
func randomCrowd(seed uint64) func(*stress.T) {
	r := rand.New(rand.NewPCG(seed, 0))
	kinds := []int{r.IntN(len(moves)), r.IntN(len(moves))}
	twins, start, barrierAt, mains := 2+r.IntN(2), r.IntN(3), r.IntN(5), kinds[r.IntN(2)]
	code := []int{kinds[0], kinds[r.IntN(2)]}[:4-twins]
	return func(t *stress.T) {
		c := &crowd{slot: make(chan int, 1)}
		work := func() {
			learnt := 0
			for i, move := range code {
				if i == barrierAt {
					c.barrier.Done()
					c.barrier.Wait()
				}
				learnt = 10*learnt + moves[move](c)
			}
			t.Outcomef("twin %d", learnt)
		}
		c.barrier.Add(twins)
		if start == 0 {
			c.all.Add(twins)
		}
		for range twins {
			switch start {
			case 0:
				go func() { defer c.all.Done(); work() }()
			case 1:
				c.all.Add(1)
				go func(all *sync.WaitGroup) { defer all.Done(); work() }(&c.all)
			default:
				c.all.Go(func() { work() })
			}
		}
		learnt := moves[mains](c)
		c.all.Wait()
		t.Outcomef("main %d %d %d", learnt, c.strong.Load(), c.weak.Load(vmem.Relaxed))
	}
}

// CollectOutcomes turns the reductions off.
func TestReductionsKeepEveryOutcome(t *testing.T) {
	programs := uint64(15)
	if stress.Deep() {
		programs = 500
	}
	for seed := range programs {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			model := stress.Models([]string{"rc11", "ra", "tso", "sc", "ocaml"}[seed%5])
			var want []string
			stress.Run(t, randomCrowd(seed), model, stress.CollectOutcomes(func(_ string, counts map[string]int64) {
				want = slices.Collect(maps.Keys(counts))
			}))
			if want != nil {
				stress.Run(t, randomCrowd(seed), model, stress.Outcomes(want...))
			}
		})
	}
}
