package vmem_test

import (
	"fmt"
	"testing"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// A trial is the memory of one run of a litmus shape. Every register ends up 0
// or 1.
type trial struct {
	x vmem.Uint64
	_ [64]byte
	y vmem.Uint64
	_ [64]byte
	r [4]uint64
}

// A shape is a classic litmus test. RC11 allows every combination of its
// registers, except perhaps one.
type shape struct {
	name      string
	registers int
	forbidden string
	threads   []func(*trial)
	final     func(*trial) // reads memory once the threads are done
}

const (
	rlx = vmem.Relaxed
	acq = vmem.Acquire
	rel = vmem.Release
	sc  = vmem.SeqCst
)

// fence is vmem.Fence, with Relaxed standing for no fence.
func fence(order vmem.Order) {
	if order != rlx {
		vmem.Fence(order)
	}
}

func storeBuffering(name string, store, between, load vmem.Order, forbidden string) shape {
	return shape{name: "SB+" + name, registers: 2, forbidden: forbidden, threads: []func(*trial){
		func(m *trial) { m.x.Store(1, store); fence(between); m.r[0] = m.y.Load(load) },
		func(m *trial) { m.y.Store(1, store); fence(between); m.r[1] = m.x.Load(load) },
	}}
}

func messagePassing(name string, beforeStore, store, load, afterLoad vmem.Order, forbidden string) shape {
	return shape{name: "MP+" + name, registers: 2, forbidden: forbidden, threads: []func(*trial){
		func(m *trial) { m.x.Store(1, rlx); fence(beforeStore); m.y.Store(1, store) },
		func(m *trial) { m.r[0] = m.y.Load(load); fence(afterLoad); m.r[1] = m.x.Load(rlx) },
	}}
}

func independentReads(name string, store, load vmem.Order, forbidden string) shape {
	return shape{name: "IRIW+" + name, registers: 4, forbidden: forbidden, threads: []func(*trial){
		func(m *trial) { m.r[0], m.r[1] = m.x.Load(load), m.y.Load(load) },
		func(m *trial) { m.r[2], m.r[3] = m.y.Load(load), m.x.Load(load) },
		func(m *trial) { m.x.Store(1, store) },
		func(m *trial) { m.y.Store(1, store) },
	}}
}

func twoPlusTwoWrites(name string, store vmem.Order, forbidden string) shape {
	return shape{name: "2+2W+" + name, registers: 2, forbidden: forbidden, threads: []func(*trial){
		func(m *trial) { m.x.Store(1, store); m.y.Store(2, store) },
		func(m *trial) { m.y.Store(1, store); m.x.Store(2, store) },
	}, final: func(m *trial) { m.r[0], m.r[1] = m.x.Load(rlx)-1, m.y.Load(rlx)-1 }}
}

var shapes = []shape{
	storeBuffering("rel+acq", rel, rlx, acq, ""),
	storeBuffering("acqrel-fences", rlx, vmem.AcqRel, rlx, ""),
	storeBuffering("sc", sc, rlx, sc, "00"),
	storeBuffering("sc-fences", rlx, sc, rlx, "00"),
	messagePassing("rlx", rlx, rlx, rlx, rlx, ""),
	messagePassing("rel+acq", rlx, rel, acq, rlx, "10"),
	messagePassing("fences", rel, rlx, rlx, acq, "10"),
	independentReads("rel+acq", rel, acq, ""),
	independentReads("sc", sc, sc, "1010"),
	twoPlusTwoWrites("rel", rel, ""),
	twoPlusTwoWrites("sc", sc, "00"),
	{name: "LB", registers: 2, forbidden: "11", threads: []func(*trial){
		func(m *trial) { m.r[0] = m.x.Load(rlx); m.y.Store(1, rlx) },
		func(m *trial) { m.r[1] = m.y.Load(rlx); m.x.Store(1, rlx) },
	}},
	{name: "CoRR", registers: 2, forbidden: "10", threads: []func(*trial){
		func(m *trial) { m.x.Store(1, rlx) },
		func(m *trial) { m.r[0], m.r[1] = m.x.Load(rlx), m.x.Load(rlx) },
	}},
	{name: "R+sc-fences", registers: 2, forbidden: "10", threads: []func(*trial){
		func(m *trial) { m.x.Store(1, rlx); fence(sc); m.y.Store(1, rlx) },
		func(m *trial) { m.y.Store(2, rlx); fence(sc); m.r[1] = m.x.Load(rlx) },
	}, final: func(m *trial) { m.r[0] = m.y.Load(rlx) - 1 }},
	{name: "WRC+rel+acq", registers: 3, forbidden: "110", threads: []func(*trial){
		func(m *trial) { m.x.Store(1, rlx) },
		func(m *trial) { m.r[0] = m.x.Load(rlx); m.y.Store(1, rel) },
		func(m *trial) { m.r[1], m.r[2] = m.y.Load(acq), m.x.Load(rlx) },
	}},
}

func (s shape) outcome(m *trial) string {
	if s.final != nil {
		s.final(m)
	}
	var digits []byte
	for _, r := range m.r[:s.registers] {
		digits = append(digits, '0'+byte(r))
	}
	return string(digits)
}

// Simulated, this shows that the table above is exactly what the model allows.
func TestShapesHaveTheModelsOutcomes(t *testing.T) {
	for _, s := range shapes {
		var allowed []string
		for bits := range 1 << s.registers {
			if outcome := fmt.Sprintf("%0*b", s.registers, bits); outcome != s.forbidden {
				allowed = append(allowed, outcome)
			}
		}
		t.Run(s.name, func(t *testing.T) {
			stress.Run(t, func(t *stress.T) {
				var m trial
				for _, thread := range s.threads {
					t.Go(func() { thread(&m) })
				}
				t.Wait()
				t.Outcome(s.outcome(&m))
			}, stress.Outcomes(allowed...), stress.Models("rc11"), stress.Rounds(200))
		})
	}
}

// Run with -v to see how often each outcome appeared.
func TestHardwareShowsOnlyAllowedOutcomes(t *testing.T) {
	for _, s := range shapes {
		counts := map[string]int{}
		trials := make([]trial, 2000)
		enough := structtest.Enough()
		for done := 0; done < 4*structtest.Items() && !enough(); done += len(trials) {
			clear(trials)
			s.race(trials)
			for i := range trials {
				counts[s.outcome(&trials[i])]++
			}
		}
		t.Logf("%-18s %v", s.name, counts)
		if n := counts[s.forbidden]; n > 0 {
			t.Errorf("%s: the forbidden outcome %s appeared %d times", s.name, s.forbidden, n)
		}
	}
}

// race runs the threads over the trials side by side, lining them up every so many
// trials so that their accesses overlap.
func (s shape) race(trials []trial) {
	const stride = 250
	var arrived vmem.Int64
	structtest.Together(len(s.threads), func(id int) {
		for i := range trials {
			if i%stride == 0 {
				arrived.Add(1, rlx)
				due := int64((i/stride + 1) * len(s.threads))
				var b vmem.Backoff
				for looks := 0; arrived.Load(rlx) < due; looks++ {
					if looks > 2000 { // backing off sooner would let the other thread run ahead
						b.Yield()
					}
				}
			}
			s.threads[id](&trials[i])
		}
	})
}
