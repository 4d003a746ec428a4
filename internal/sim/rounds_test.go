//go:build vmem

package sim_test

import (
	"testing"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/vmem"
)

func TestEachThreadBringsItsOwnPatience(t *testing.T) {
	body := func(t *thread) {
		var flag vmem.Bool
		waiter := func(p patience) func(*thread) {
			return func(t *thread) {
				var b vmem.Backoff
				for b.Reset(); !flag.Load(vmem.Relaxed); b.Spin() {
					if !p.lasts() {
						t.Fail(trace.Assertion, "gave up")
					}
				}
			}
		}
		parallel(t, waiter(patience{1 << 30}), waiter(patience{9}), func(*thread) { flag.Store(true, vmem.Relaxed) })
	}
	if result := sim.Explore(t.Context(), sim.Options{MaxSteps: 200}, body); result.Verdict == sim.Verified {
		t.Error("verified, though the second waiter can give up")
	}
}

func TestAFailedExecutionIsNotCountedAsPassed(t *testing.T) {
	result := wantVerdict(t, sim.Options{}, sim.Failed, "", func(t *thread) {
		var never uint32
		sim.AwaitEqual(t, &never, 1, acq, "nothing")
	})
	if result.Executions != 0 {
		t.Errorf("%d executions passed, want 0", result.Executions)
	}
}

func TestLoopThatCountsWhatItGets(t *testing.T) {
	body := func(sent int) func(*thread) {
		return func(t *thread) {
			var ready [3]vmem.Bool
			parallel(t, func(*thread) {
				var b vmem.Backoff
				for got := 0; got < len(ready); {
					if ready[got].Load(vmem.Relaxed) {
						got++
					} else {
						b.Spin()
					}
				}
			}, func(*thread) {
				for i := range sent {
					ready[i].Store(true, vmem.Relaxed)
				}
			})
		}
	}
	inEverySearch(t, func(t *testing.T, o sim.Options) {
		wantOutcomes(t, o, func(t *thread) bool { body(3)(t); return true }, "true")
		wantFailure(t, o, trace.Livelock, body(2))
	})
}

type notebook struct{ saw [2]bool }

//go:noinline
func (n *notebook) isLast(v uint32) bool {
	if v < 2 {
		n.saw[v] = true
	}
	return v == 2
}

//go:noinline
func (p *patience) wait(b *vmem.Backoff) {
	p.left--
	b.Spin()
}

func TestCountBesideTheHintIsFollowed(t *testing.T) {
	wantFailure(t, sim.Options{}, trace.Assertion, func(t *thread) {
		var flag vmem.Bool
		p := patience{9}
		parallel(t, func(*thread) {
			for b := new(vmem.Backoff); !flag.Load(vmem.Relaxed); {
				p.wait(b)
			}
		}, func(*thread) { flag.Store(true, vmem.Relaxed) })
		if p.left < 0 {
			t.Fail(trace.Assertion, "it waited long")
		}
	})
}

func TestLoopThatAssignsWhatItReadsWaits(t *testing.T) {
	wantOutcomes(t, sim.Options{}, func(t *thread) (got uint32) {
		var x vmem.Uint32
		parallel(t, func(*thread) {
			for b := new(vmem.Backoff); got == 0; b.Spin() {
				got = x.Load(vmem.Relaxed)
			}
		}, func(*thread) { x.Store(1, vmem.Relaxed) })
		return got
	}, "1")
}

func TestWhatACalleeRecordsIsKept(t *testing.T) {
	wantOutcomes(t, sim.Options{}, func(t *thread) [2]bool {
		var x vmem.Uint32
		var n notebook
		parallel(t, func(*thread) {
			var b vmem.Backoff
			for b.Reset(); !n.isLast(x.Load(vmem.Relaxed)); b.Spin() {
			}
		}, func(*thread) {
			x.Store(1, vmem.Relaxed)
			x.Store(2, vmem.Relaxed)
		})
		return n.saw
	}, "[false false]", "[false true]", "[true false]", "[true true]")
}
