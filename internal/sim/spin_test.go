//go:build vmem

package sim_test

import (
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/vmem"
)

var everySearch = map[string]sim.Options{
	"exhaustive":   {},
	"interleaving": {Search: sim.Interleaving},
	"random":       {Search: sim.Random, Samples: 400},
	"pct":          {Search: sim.PCT, Samples: 400},
}

func inEverySearch(t *testing.T, test func(*testing.T, sim.Options)) {
	for name, o := range everySearch {
		t.Run(name, func(t *testing.T) { test(t, o) })
	}
}

func TestStaleRoundIsNoLivelock(t *testing.T) {
	inEverySearch(t, func(t *testing.T, o sim.Options) {
		wantOutcomes(t, o, func(t *thread) int {
			var flag vmem.Bool
			var data vmem.Plain[int]
			var got int
			parallel(t, func(*thread) {
				var b vmem.Backoff
				for !flag.Load(vmem.Acquire) {
					b.Spin()
				}
				got = data.Get()
			}, func(*thread) {
				data.Set(7)
				flag.Store(true, vmem.Release)
			})
			return got
		}, "7")
	})
}

func TestResetLeavesOutFruitlessRounds(t *testing.T) {
	result := wantVerdict(t, sim.Options{}, sim.Verified, "", func(t *thread) {
		var x vmem.Uint32
		parallel(t, func(*thread) {
			var b vmem.Backoff
			for b.Reset(); x.Load(vmem.Relaxed) != 3; b.Spin() {
			}
		}, func(*thread) {
			for range 3 {
				x.Add(1, vmem.Relaxed)
			}
		})
	})
	if result.Executions != 1 {
		t.Errorf("%d executions, want 1", result.Executions)
	}
}

func TestEndlessSpinIsALivelock(t *testing.T) {
	inEverySearch(t, func(t *testing.T, o sim.Options) {
		line := below(7)
		f := wantFailure(t, o, trace.Livelock, func(t *thread) {
			var x vmem.Uint32
			parallel(t, func(*thread) {
				x.Store(1, vmem.Relaxed)
			}, func(*thread) {
				var b vmem.Backoff
				for x.Load(vmem.Relaxed) != 2 {
					b.Spin()
				}
			})
		})
		if !strings.Contains(f.Message, "thread 2 spins at "+line) {
			t.Errorf("the message is %q, want it to name %s", f.Message, line)
		}
	})
}

func TestSpinOnNothingIsALivelock(t *testing.T) {
	wantFailure(t, sim.Options{}, trace.Livelock, func(*thread) {
		var b vmem.Backoff
		for {
			b.Spin()
		}
	})
}

// A misplaced Reset must not make an earlier read part of the round, where its
// being overwritten would hide the livelock.
func TestLivelockAfterAnOverwrittenRead(t *testing.T) {
	wantFailure(t, sim.Options{}, trace.Livelock, func(t *thread) {
		var x, never vmem.Bool
		parallel(t, func(*thread) {
			var b vmem.Backoff
			b.Reset()
			first := !x.Load(vmem.Relaxed)
			for first && !never.Load(vmem.Relaxed) {
				b.Spin()
			}
		}, func(*thread) { x.Store(true, vmem.Relaxed) })
	})
}

var spinLocks = map[string]func(*vmem.Uint32){
	"test and set": func(l *vmem.Uint32) {
		var b vmem.Backoff
		for l.Swap(1, vmem.Acquire) == 1 {
			b.Spin()
		}
	},
	"test and test and set": func(l *vmem.Uint32) {
		var b vmem.Backoff
		for !l.CompareAndSwap(0, 1, vmem.Acquire, vmem.Relaxed) {
			for l.Load(vmem.Relaxed) != 0 {
				b.Spin()
			}
		}
	},
	"a hint in each loop": func(l *vmem.Uint32) {
		var outer vmem.Backoff
		for outer.Reset(); l.Swap(1, vmem.Acquire) == 1; outer.Spin() {
			var inner vmem.Backoff
			for inner.Reset(); l.Load(vmem.Relaxed) != 0; inner.Spin() {
			}
		}
	},
}

func TestSpinLocks(t *testing.T) {
	for name, lock := range spinLocks {
		body := func(unlocks bool) func(*thread) int {
			return func(t *thread) int {
				var l vmem.Uint32
				var n vmem.Plain[int]
				increment := func(*thread) {
					lock(&l)
					n.Set(n.Get() + 1)
					if unlocks {
						l.Store(0, vmem.Release)
					}
				}
				parallel(t, increment, increment, increment)
				return n.Get()
			}
		}
		for _, search := range []string{"exhaustive", "random", "pct"} {
			t.Run(name+"/"+search, func(t *testing.T) {
				wantOutcomes(t, everySearch[search], body(true), "3")
				wantFailure(t, everySearch[search], trace.Livelock, func(t *thread) { body(false)(t) })
			})
		}
	}
}

func TestFailedCASChangesLocalState(t *testing.T) {
	inEverySearch(t, func(t *testing.T, o sim.Options) {
		wantOutcomes(t, o, func(t *thread) (guess uint32) {
			var x vmem.Uint32
			parallel(t, func(*thread) {
				var b vmem.Backoff
				for b.Reset(); !x.CompareAndSwap(guess, 9, vmem.Relaxed, vmem.Relaxed); b.Spin() {
					guess = x.Load(vmem.Relaxed)
				}
			}, func(*thread) { x.Store(5, vmem.Relaxed) })
			return guess
		}, "0", "5")
	})
}

func TestRoundsThatRememberAreKept(t *testing.T) {
	wantOutcomes(t, sim.Options{}, func(t *thread) (result [2]bool) {
		var x vmem.Uint32
		parallel(t, func(*thread) {
			var b vmem.Backoff
			var saw [2]bool
			for b.Reset(); ; b.Spin() {
				v := x.Load(vmem.Relaxed)
				if v == 2 {
					break
				}
				saw[0], saw[1] = saw[0] || v == 0, saw[1] || v == 1
			}
			result = saw
		}, func(*thread) {
			x.Store(1, vmem.Relaxed)
			x.Store(2, vmem.Relaxed)
		})
		return result
	}, "[false false]", "[false true]", "[true false]", "[true true]")
}

func TestLoopThatGivesUp(t *testing.T) {
	wantOutcomes(t, sim.Options{}, func(t *thread) (rounds int) {
		var flag vmem.Bool
		parallel(t, func(*thread) {
			var b vmem.Backoff
			for ; rounds < 4 && !flag.Load(vmem.Relaxed); rounds++ {
				b.Spin()
			}
		}, func(*thread) { flag.Store(true, vmem.Relaxed) })
		return rounds
	}, "0", "1", "2", "3", "4")
}

type patience struct{ left int }

func (p *patience) lasts() bool {
	p.left--
	return p.left >= 0
}

func TestLoopThatGivesUpOutOfSight(t *testing.T) {
	body := func(t *thread) {
		var flag vmem.Bool
		parallel(t, func(t *thread) {
			var b vmem.Backoff
			p := patience{100}
			for b.Reset(); p.lasts(); b.Spin() {
				if flag.Load(vmem.Relaxed) {
					return
				}
			}
			t.Fail(trace.Assertion, "gave up")
		}, func(*thread) { flag.Store(true, vmem.Relaxed) })
	}
	wantFailure(t, sim.Options{}, trace.Assertion, body)
	wantVerdict(t, sim.Options{Claim: func(int) bool { return true }}, sim.Failed, "", body)
}

type guesser struct{ guess *int }

func (g *guesser) replace(x *vmem.Pointer[int], v *int) bool {
	if x.CompareAndSwap(g.guess, v, vmem.Relaxed, vmem.Relaxed) {
		return true
	}
	g.guess = x.Load(vmem.Relaxed)
	return false
}

func TestFailedCASChangesStateOutOfSight(t *testing.T) {
	inEverySearch(t, func(t *testing.T, o sim.Options) {
		wantOutcomes(t, o, func(t *thread) bool {
			var x vmem.Pointer[int]
			var g guesser
			parallel(t, func(*thread) {
				var b vmem.Backoff
				for b.Reset(); !g.replace(&x, new(int)); b.Spin() {
				}
			}, func(*thread) { x.Store(new(int), vmem.Relaxed) })
			return g.guess != nil
		}, "false", "true")
	})
}

func TestWaiterOnADiscardedExecution(t *testing.T) {
	result := wantVerdict(t, sim.Options{}, sim.Verified, "", func(t *thread) {
		var flag, other vmem.Bool
		var done uint32
		parallel(t, func(t *thread) {
			sim.AwaitEqual(t, &done, 1, acq, "the spinner")
		}, func(t *thread) {
			var b vmem.Backoff
			for !flag.Load(vmem.Relaxed) && !other.Load(vmem.Relaxed) {
				b.Spin()
			}
			sim.Store(t, &done, 1, rel)
		}, func(*thread) { flag.Store(true, vmem.Relaxed) })
	})
	if result.Discarded == 0 {
		t.Error("no execution was discarded")
	}
}

func TestLoopWithoutAHint(t *testing.T) {
	wantVerdict(t, sim.Options{}, sim.Incomplete, below(3), func(t *thread) {
		var flag vmem.Bool
		parallel(t, func(*thread) {
			for !flag.Load(vmem.Relaxed) {
			}
		}, func(*thread) { flag.Store(true, vmem.Relaxed) })
	})
	wantVerdict(t, sim.Options{}, sim.Incomplete, below(2), func(*thread) {
		var flag vmem.Plain[bool]
		for !flag.Get() {
		}
	})
}

func TestPartsOfASearchWithRetryLoopsAddUp(t *testing.T) {
	increment := func(x *vmem.Uint32) func(*thread) {
		return func(*thread) {
			for range 2 {
				var b vmem.Backoff
				for b.Reset(); ; b.Spin() {
					if v := x.Load(vmem.Relaxed); x.CompareAndSwap(v, v+1, vmem.Relaxed, vmem.Relaxed) {
						break
					}
				}
			}
		}
	}
	body := func(t *thread) {
		var x vmem.Uint32
		parallel(t, increment(&x), increment(&x), increment(&x))
	}
	var sum int64
	var units [3]int
	for part := range units {
		claim := func(unit int) bool { units[part]++; return unit%len(units) == part }
		sum += wantVerdict(t, sim.Options{Claim: claim}, sim.Verified, "", body).Executions
	}
	if whole := wantVerdict(t, sim.Options{}, sim.Verified, "", body).Executions; sum != whole || units[0] != units[1] || units[0] != units[2] {
		t.Errorf("the parts saw %v units and %d executions in all, and the whole has %d", units, sum, whole)
	}
}
