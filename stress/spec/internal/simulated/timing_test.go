package simulated

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/stress/spec/internal/history"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

type opcode int

const (
	load opcode = iota
	store
	swap
	fence
)

type instruction struct {
	opcode opcode
	cell   int
	id     int // stores write id+1, and loads fill register id
}

type call struct {
	thread int
	code   []instruction
}

const instructions = 6

// facts is what can be said of real time: with these values read, and this in
// memory at the end, call a can be over before call b begins.
type facts map[fact]bool

type fact struct {
	registers [instructions]uint32
	memory    [2]uint32
	a, b      int
	flushed   bool // and its writes in memory
}

// What is read off execution graphs must be exactly what a machine with real
// store buffers can do, when it is run in every order.
func TestTimingMatchesAMachine(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 80 {
		calls := randomCalls(random)
		for _, m := range []model.Model{model.SC, model.TSO} {
			want := facts{}
			realMachine{calls: calls, buffered: m == model.TSO}.run(want)
			if got := fromGraphs(t, calls, m); !maps.Equal(got, want) {
				t.Fatalf("under %v, %+v:\ngraphs give %v\nthe machine %v", m, calls, got, want)
			}
		}
	}
}

func randomCalls(random *rand.Rand) []call {
	calls := []call{{}}
	for id := range instructions {
		if last := calls[len(calls)-1]; len(last.code) > 0 && random.IntN(3) > 0 {
			calls = append(calls, call{thread: min(last.thread+random.IntN(2), 2)})
		}
		code := &calls[len(calls)-1].code
		*code = append(*code, instruction{[]opcode{load, load, load, store, store, store, swap, fence}[random.IntN(8)], random.IntN(2), id})
	}
	return calls
}

func fromGraphs(t *testing.T, calls []call, m model.Model) facts {
	s := scenario.Scenario{Threads: make([][]*object.Op, calls[len(calls)-1].thread+1)}
	for _, c := range calls {
		s.Threads[c.thread] = append(s.Threads[c.thread], &object.Op{Name: fmt.Sprint(c), Run: func(_ context.Context, instance any, _, _ int) object.Result {
			f, t := instance.(*fact), sim.Current()
			for _, in := range c.code {
				switch cell := &f.memory[in.cell]; in.opcode {
				case load:
					f.registers[in.id] = sim.Load(t, cell, graph.Relaxed)
				case store:
					sim.Store(t, cell, uint32(in.id+1), graph.Release)
				case swap:
					f.registers[in.id] = sim.Swap(t, cell, uint32(in.id+1), graph.Relaxed)
				case fence:
					t.Fence(graph.SeqCst)
				}
			}
			return object.Result{}
		}})
	}
	o := &object.Object{New: func() any { return new(fact) }}
	j, got := &judge{claims: history.RealTime, model: m}, facts{}
	result := sim.Explore(t.Context(), sim.Options{Model: m}, func(main *sim.Thread) {
		x := &execution{plan: s.Plan(o)}
		main.Run().OnComplete(func() *sim.Violation {
			j.collect(x)
			j.relate(main.Run().Graph(), x.main)
			f := *x.instance.For(0).(*fact)
			got.add(f, len(calls), func(a, b int, flushed bool) bool {
				return flushed && !j.timings.Weak.Deadline[a].Has(b) || !flushed && !j.timings.Strict.Deadline[a].Has(b)
			})
			return nil
		})
		x.run(main, o)
	})
	if result.Verdict != sim.Verified {
		t.Fatalf("%+v", result)
	}
	return got
}

func (all facts) add(f fact, calls int, over func(a, b int, flushed bool) bool) {
	for f.a = range calls {
		for f.b = range calls {
			for _, f.flushed = range []bool{false, true} {
				if over(f.a, f.b, f.flushed) {
					all[f] = true
				}
			}
		}
	}
}

// realMachine is x86 as Sewell et al. describe it. It is copied at each step.
type realMachine struct {
	calls    []call
	buffered bool

	fact
	buffers         [3][]instruction
	issued, visible [instructions]int // when; 0 is not yet
	clock           int
}

func (m realMachine) run(all facts) {
	m.clock++
	ended := true
	for thread, buffer := range m.buffers {
		if len(buffer) > 0 {
			next := m
			next.buffers[thread] = buffer[1:]
			next.write(buffer[0])
			next.run(all)
			ended = false
		}
		if next := m; next.issue(thread) {
			next.run(all)
			ended = false
		}
	}
	if !ended {
		return
	}
	all.add(m.fact, len(m.calls), func(a, b int, flushed bool) bool {
		end := 0
		for _, c := range m.calls[:a+1] {
			for _, in := range c.code {
				if c.thread == m.calls[a].thread {
					if end = max(end, m.issued[in.id]); flushed {
						end = max(end, m.visible[in.id])
					}
				}
			}
		}
		return end < m.issued[m.calls[b].code[0].id]
	})
}

func (m *realMachine) write(in instruction) {
	m.memory[in.cell], m.visible[in.id] = uint32(in.id+1), m.clock
}

// issue runs the thread's next instruction, if it has one and may.
func (m *realMachine) issue(thread int) bool {
	var code []instruction
	for _, c := range m.calls {
		if c.thread == thread {
			code = append(code, c.code...)
		}
	}
	next := slices.IndexFunc(code, func(in instruction) bool { return m.issued[in.id] == 0 })
	if next < 0 {
		return false
	}
	in, buffer := code[next], m.buffers[thread]
	m.issued[in.id] = m.clock
	if in.opcode == load || in.opcode == swap {
		m.registers[in.id] = m.memory[in.cell]
		for _, waiting := range buffer {
			if waiting.cell == in.cell {
				m.registers[in.id] = uint32(waiting.id + 1)
			}
		}
	}
	if in.opcode == store && m.buffered {
		m.buffers[thread] = append(slices.Clip(buffer), in)
	} else if in.opcode == store || in.opcode == swap {
		m.write(in)
	}
	return len(buffer) == 0 || in.opcode == load || in.opcode == store
}
