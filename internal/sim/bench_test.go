//go:build vmem

package sim_test

import (
	"fmt"
	"testing"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/stack"
	"github.com/viewfront/viewfront/vmem"
)

func BenchmarkTreiber(b *testing.B) {
	b.Run("symmetry", func(b *testing.B) { benchmarkTreiber(b, sim.Options{}) })
	b.Run("full", func(b *testing.B) { benchmarkTreiber(b, sim.Options{NoSymmetry: true}) })
}

func benchmarkTreiber(b *testing.B, o sim.Options) {
	var total sim.Result
	for b.Loop() {
		result := sim.Explore(b.Context(), o, func(t *thread) {
			s := stack.NewTreiber[int]()
			pushAndPop := func() {
				s.Push(1)
				if _, ok := s.Pop(); !ok {
					panic("empty after a push")
				}
			}
			for _, u := range [...]*thread{t.GoJoined(pushAndPop), t.GoJoined(pushAndPop), t.GoJoined(pushAndPop)} {
				t.Join(u)
			}
		})
		if result.Verdict != sim.Verified {
			b.Fatalf("%+v", result)
		}
		total.Executions += result.Executions
		total.Discarded += result.Discarded
		total.Dropped += result.Dropped
	}
	b.ReportMetric(float64(total.Executions)/b.Elapsed().Seconds(), "executions/s")
	b.ReportMetric(float64(total.Executions)/float64(b.N), "executions")
	b.ReportMetric(float64(total.Discarded)/float64(b.N), "discarded")
	b.ReportMetric(float64(total.Dropped)/float64(b.N), "dropped")
}

// BenchmarkLongSample shows that the cost of a step does not grow with the
// length of its execution.
func BenchmarkLongSample(b *testing.B) {
	for _, steps := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(steps), func(b *testing.B) {
			b.ReportAllocs()
			var seed uint64
			for b.Loop() {
				seed++
				result := sim.Explore(b.Context(), sim.Options{Search: sim.Random, Samples: 1, Seed: seed}, func(t *thread) {
					var x, y, z vmem.Uint64
					work := func(*thread) {
						for i := range uint64(steps / 4 / 5) {
							x.Store(i, vmem.Release)
							y.Add(x.Load(vmem.Relaxed), vmem.Relaxed)
							vmem.Fence(vmem.SeqCst)
							z.Store(i, vmem.SeqCst)
						}
					}
					parallel(t, work, work, work, work)
				})
				if result.Verdict != sim.Sampled {
					b.Fatalf("%+v", result)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*steps), "ns/step")
		})
	}
}
