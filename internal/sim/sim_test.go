package sim_test

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

func storeBuffering(store, load sim.Order) func(*thread) [2]uint32 {
	return func(t *thread) (r [2]uint32) {
		var x, y uint32
		parallel(t, func(t *thread) {
			sim.Store(t, &x, 1, store)
			r[0] = sim.Load(t, &y, load)
		}, func(t *thread) {
			sim.Store(t, &y, 1, store)
			r[1] = sim.Load(t, &x, load)
		})
		return r
	}
}

func TestStoreBuffering(t *testing.T) {
	all := []string{"[0 0]", "[0 1]", "[1 0]", "[1 1]"}
	for m, want := range map[model.Model][]string{model.RC11: all, model.RA: all, model.TSO: all, model.SC: all[1:], model.OCaml: all[1:]} {
		for _, search := range []sim.Search{sim.Exhaustive, sim.Interleaving, sim.Random, sim.PCT} {
			o := sim.Options{Model: m, Search: search, Samples: 300}
			wantOutcomes(t, o, storeBuffering(rel, acq), want...)
			wantOutcomes(t, o, storeBuffering(sc, sc), all[1:]...)
			wantOutcomes(t, o, storeBuffering(sim.Serial, sim.Serial), all[1:]...)
		}
	}
}

func messagePassing(store, load sim.Order) func(*thread) {
	return func(t *thread) {
		var flag uint32
		var data string
		parallel(t, func(t *thread) {
			sim.SetPlain(t, &data, "hello")
			sim.Store(t, &flag, 1, store)
		}, func(t *thread) {
			if sim.Load(t, &flag, load) == 1 {
				sim.GetPlain(t, &data)
			}
		})
	}
}

func TestRaceNamesBothAccesses(t *testing.T) {
	write, read := below(-11), below(-7)
	wantVerdict(t, sim.Options{}, sim.Verified, "", messagePassing(rel, acq))
	wantVerdict(t, sim.Options{Model: model.RA}, sim.Verified, "", messagePassing(rlx, rlx))
	for _, orders := range [][2]sim.Order{{rlx, acq}, {rel, rlx}, {sim.Serial, sim.Serial}} {
		f := wantFailure(t, sim.Options{}, trace.Race, messagePassing(orders[0], orders[1]))
		if want := "data race\nwrite by thread 1 at " + write + "\nread by thread 2 at " + read; f.Message != want {
			t.Errorf("the message is %q, want %q", f.Message, want)
		}
	}
}

func TestOCamlGivesRacesAMeaning(t *testing.T) {
	wantOutcomes(t, sim.Options{Model: model.OCaml}, func(t *thread) (r [2]string) {
		x := "old"
		parallel(t, func(t *thread) { sim.SetPlain(t, &x, "new") },
			func(t *thread) { r = [2]string{sim.GetPlain(t, &x), sim.GetPlain(t, &x)} })
		return r
	}, "[new new]", "[new old]", "[old new]", "[old old]")
}

func TestTraceSaysWhatEachReadSaw(t *testing.T) {
	f := wantFailure(t, sim.Options{}, trace.Assertion, func(t *thread) {
		var data, flag, noise int32
		parallel(t, func(t *thread) {
			if sim.Load(t, &flag, rlx) == 1 && sim.Load(t, &data, acq) == 0 {
				t.Fail(trace.Assertion, "no data")
			}
		}, func(t *thread) {
			sim.Store(t, &noise, 1, rlx)
		}, func(t *thread) {
			sim.Store(t, &data, -5, rlx)
			sim.Store(t, &flag, 1, rlx)
		})
	})
	var got []string
	for _, s := range f.Steps {
		if s.Location == trace.None {
			continue
		}
		line := s.Op + " " + f.Locations[s.Location].Name + " " + s.Read + s.Written
		if s.ReadsFrom != trace.None {
			line += " from " + f.Threads[f.Steps[s.ReadsFrom].Thread].Name
		}
		if s.Stale {
			line += " stale"
		}
		got = append(got, line)
	}
	if want := []string{"store data -5", "store flag 1", "load flag 1 from thread 3", "load data 0 stale"}; !slices.Equal(got, want) {
		t.Errorf("steps %q, want %q", got, want)
	}
}

func TestPanicAndSenselessOrder(t *testing.T) {
	for line, body := range map[string]func(*thread){
		below(0): func(t *thread) { sim.Load(t, new(uint32), rel) },
		below(0): func(t *thread) { sim.Store(t, new(uint32), 1, acq) },
		below(0): func(t *thread) { sim.CompareAndSwap(t, new(uint32), 0, 1, sc, rel) },
		below(0): func(t *thread) { sim.Load(t, (*uint32)(nil), rlx) },
		below(0): func(t *thread) { parallel(t, func(*thread) { panic("boom") }) },
	} {
		if f := wantFailure(t, sim.Options{}, trace.Panic, body); !strings.HasSuffix(f.Message, line) {
			t.Errorf("the message is %q, want it to name %s", f.Message, line)
		}
	}
}

func TestDeadlock(t *testing.T) {
	f := wantFailure(t, sim.Options{}, trace.Deadlock, func(t *thread) {
		var locks [2]uint32
		both := func(first int) func(*thread) {
			return func(t *thread) {
				sim.AwaitSwap(t, &locks[first], 0, 1, acq, "its first lock")
				sim.AwaitSwap(t, &locks[1-first], 0, 1, acq, "its second lock")
				sim.Store(t, &locks[0], 0, rel)
				sim.Store(t, &locks[1], 0, rel)
			}
		}
		parallel(t, both(0), both(1))
	})
	if strings.Count(f.Message, "waits for its second lock") != 2 || !strings.Contains(f.Message, "main waits for thread 1 to end") {
		t.Errorf("the message is %q", f.Message)
	}
}

func TestManyThreadsAndLongHistories(t *testing.T) {
	result := wantVerdict(t, sim.Options{}, sim.Verified, "", func(t *thread) {
		var x uint32
		tasks := slices.Repeat([]func(*thread){func(t *thread) { sim.Add(t, new(uint32), 1, rlx) }}, 100)
		parallel(t, append(tasks, func(t *thread) {
			for i := range uint32(200) {
				sim.Store(t, &x, i, rlx)
			}
		}, func(t *thread) { sim.Load(t, &x, rlx) })...)
	})
	if result.Executions != 201 {
		t.Errorf("%d executions, want 201", result.Executions)
	}
}

func TestOuterStateIsPutBack(t *testing.T) {
	x, plain := uint64(10), 10
	wantOutcomes(t, sim.Options{}, func(t *thread) int {
		add := func(t *thread) { sim.Add(t, &x, 1, rlx) }
		parallel(t, add, add)
		sim.SetPlain(t, &plain, sim.GetPlain(t, &plain)+1)
		return int(sim.Load(t, &x, rlx)) + plain
	}, "23")
}

func TestNondeterminismIsRefused(t *testing.T) {
	var runs uint32
	for _, differ := range []func(*thread, *uint32){
		func(t *thread, x *uint32) { sim.Store(t, x, runs, rlx) },
		func(t *thread, x *uint32) {
			if runs == 1 {
				sim.Load(t, x, rlx)
			}
		},
		func(t *thread, _ *uint32) {
			if runs == 1 {
				t.Fail(trace.Assertion, "first run")
			}
		},
	} {
		runs = 0
		wantVerdict(t, sim.Options{}, sim.Refused, "nondeterministic", func(t *thread) {
			runs++
			differ(t, new(uint32))
			t.Choose(2)
		})
	}
}

func TestEscapesAreRefused(t *testing.T) {
	t.Run("assignment", func(t *testing.T) {
		wantVerdict(t, sim.Options{}, sim.Refused, "behind the simulator's back", func(t *thread) {
			var x uint32
			sim.Store(t, &x, 1, rlx)
			x = 0
			sim.Load(t, &x, rlx)
		})
	})
	t.Run("goroutine", func(t *testing.T) {
		wantVerdict(t, sim.Options{}, sim.Refused, below(2), func(*thread) {
			done := make(chan *thread)
			go func() { done <- sim.Current() }()
			<-done
		})
	})
	t.Run("context", func(t *testing.T) {
		wantVerdict(t, sim.Options{}, sim.Refused, "WithCancel", func(t *thread) {
			ctx, cancel := context.WithCancel(context.Background())
			parallel(t, func(t *thread) { sim.CancelCell(t, ctx) }, func(*thread) { cancel() })
		})
	})
	t.Run("channel", func(t *testing.T) {
		never := make(chan int)
		defer close(never)
		wantVerdict(t, sim.Options{}, sim.Refused, "(chan receive) at "+below(0), func(*thread) { <-never })
	})
}

func TestCutShortIsIncomplete(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	runs := 0
	result := sim.Explore(ctx, sim.Options{}, func(t *thread) {
		if runs++; runs == 100 {
			cancel()
		}
		for range 12 {
			t.Choose(2)
		}
	})
	if result.Verdict != sim.Incomplete || result.Executions < 99 || result.Fraction <= 0 || result.Fraction > 0.5 {
		t.Errorf("got %+v", result)
	}
}

func TestNoGoroutineIsLeaked(t *testing.T) {
	before := runtime.NumGoroutine()
	wantFailure(t, sim.Options{}, trace.Assertion, func(t *thread) {
		var x uint32
		parallel(t, func(t *thread) {
			defer sim.Add(t, &x, 1, rlx)
			runtime.Goexit()
		}, func(t *thread) {
			for recovered := true; recovered; {
				func() {
					defer func() { recovered = recover() != nil }()
					sim.AwaitEqual(t, &x, 2, rlx, "both")
				}()
			}
		}, func(t *thread) {
			if sim.Add(t, &x, 1, rlx) == 1 {
				t.Fail(trace.Assertion, "first")
			}
		})
	})
	for deadline := time.Now().Add(5 * time.Second); runtime.NumGoroutine() > before; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines, up from %d", runtime.NumGoroutine(), before)
		}
	}
}

func TestTimePassesWhenAllAreBlocked(t *testing.T) {
	body := func(t *thread) (order uint32) {
		now := 0
		t.Run().OnIdle(func() bool {
			now++
			return now <= 2
		})
		at := func(when int, digit uint32) func(*thread) {
			return func(t *thread) {
				for now < when {
					t.Block(t.Point(), "its time")
				}
				for old := sim.Load(t, &order, rlx); !sim.CompareAndSwap(t, &order, old, 10*old+digit, rlx, rlx); {
					old = sim.Load(t, &order, rlx)
				}
			}
		}
		parallel(t, at(2, 1), at(1, 2), at(2, 3))
		return order
	}
	for _, search := range []sim.Search{sim.Exhaustive, sim.Interleaving, sim.Random} {
		wantOutcomes(t, sim.Options{Search: search, Samples: 100}, body, "213", "231")
	}
	wantFailure(t, sim.Options{}, trace.Assertion, func(t *thread) {
		if body(t) == 231 {
			t.Fail(trace.Assertion, "231")
		}
	})
}

func TestBytesSteerTheSchedule(t *testing.T) {
	seen := map[[2]uint32]bool{}
	for n := range 1 << 10 {
		data := make([]byte, 10)
		for i := range data {
			data[i] = byte(n >> i & 1)
		}
		wantVerdict(t, sim.Options{Search: sim.Bytes, Bytes: data}, sim.Sampled, "", func(t *thread) { seen[storeBuffering(rlx, rlx)(t)] = true })
	}
	if len(seen) != 4 {
		t.Errorf("the bytes reached %v, want all four outcomes", seen)
	}
}

func TestTokenOfAnotherTestIsRefused(t *testing.T) {
	token := wantFailure(t, sim.Options{}, trace.Race, messagePassing(rlx, rlx)).Token
	wantVerdict(t, sim.Options{Search: sim.Replay, Token: token}, sim.Refused, "does not fit", func(*thread) {})
	wantVerdict(t, sim.Options{Search: sim.Replay, Token: token}, sim.Sampled, "", messagePassing(rel, acq))
	t.Log(token)
}
