package exchanger

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/viewfront/viewfront/internal/structtest"
)

// Goroutines mix every kind of call until enough have succeeded. Each success
// must be one half of a pair.
func TestExchangesComeInPairsUnderLoad(t *testing.T) {
	structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
		type call struct{ id, number int32 }
		x := New[call]()
		got := make([][]call, goroutines)
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		var done atomic.Int64
		structtest.Together(goroutines, func(id int) {
			for i := 0; ctx.Err() == nil; i++ {
				exchange, cancel := blocking(ctx, x), func() {}
				switch i % 16 {
				case 3, 4:
					exchange = x.TryExchange
				case 9:
					var brief context.Context
					brief, cancel = context.WithTimeout(ctx, 5*time.Microsecond)
					exchange = blocking(brief, x)
				}
				if theirs, ok := exchange(call{int32(id), int32(len(got[id]))}); ok {
					got[id] = append(got[id], theirs)
					if done.Add(1) >= int64(items) {
						stop()
					}
				}
				cancel()
			}
		})
		for id, calls := range got {
			for number, theirs := range calls {
				mine, partner := call{int32(id), int32(number)}, got[theirs.id]
				if theirs.id == mine.id || int(theirs.number) >= len(partner) || partner[theirs.number] != mine {
					t.Fatalf("call %v got the value of %v, which did not get its value", mine, theirs)
				}
			}
		}
	})
}

func TestTwoTryExchangesMeetOnOneProcessor(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var x Exchanger[any]
	values := []any{nil, [3]string{"a", "b", "c"}}
	structtest.Together(2, func(id int) {
		got, ok := x.TryExchange(values[id])
		for !ok {
			got, ok = x.TryExchange(values[id])
		}
		if got != values[1-id] {
			t.Errorf("got %v, want %v", got, values[1-id])
		}
	})
}

// The bubble's clock advances only while every goroutine is asleep.
func TestExchangeSleepsUntilItsDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := New[int]()
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		if got, err := x.Exchange(ctx, 1); got != 0 || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("Exchange gave %d, %v", got, err)
		}
		if got, ok := x.TryExchange(2); ok {
			t.Errorf("the withdrawn value %d was delivered", got)
		}
	})
}

func TestExchangerMadeOutsideABubbleWorksAcrossIt(t *testing.T) {
	x, ctx := New[int](), t.Context()
	go func() {
		for ctx.Err() == nil {
			time.Sleep(time.Millisecond)
			x.Exchange(ctx, 1)
		}
	}()
	swap := func(t *testing.T) {
		if got, err := x.Exchange(t.Context(), 2); got != 1 {
			t.Errorf("Exchange gave %d, %v", got, err)
		}
	}
	synctest.Test(t, swap)
	swap(t)
	synctest.Test(t, swap)
}

// On one processor, another goroutine runs only if TryExchange yields, or is preempted.
func TestTryExchangeWithNoPartnerDoesNotYield(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var x Exchanger[int]
	for range 20 {
		var ran atomic.Bool
		go ran.Store(true)
		if x.TryExchange(1); !ran.Load() {
			return
		}
	}
	t.Error("every call gave up the processor")
}

func TestEndedContextLeavesAPartnerWaiting(t *testing.T) {
	x := New[int]()
	x.enter(1, 0, newOffer)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := x.Exchange(ended, 2); !errors.Is(err, context.Canceled) {
		t.Errorf("Exchange gave %v, want Canceled", err)
	}
	if got, _ := x.TryExchange(3); got != 1 {
		t.Errorf("got %d, want the waiting 1", got)
	}
}

func TestExchangerLetsGoOfValues(t *testing.T) {
	x := New[*structtest.Big]()
	var values [3]weak.Pointer[structtest.Big]
	fresh := func(i int) *structtest.Big {
		v := new(structtest.Big)
		values[i] = weak.Make(v)
		return v
	}
	check := func() {
		runtime.GC()
		for i, v := range values {
			if v.Value() != nil {
				t.Errorf("value %d is still reachable", i)
			}
		}
	}
	structtest.Together(2, func(id int) { x.Exchange(t.Context(), fresh(id)) })
	check()
	x.TryExchange(fresh(2))
	check()
	runtime.KeepAlive(x)
}

func TestExchangerReusesOffers(t *testing.T) {
	x, ctx := New[int](), t.Context()
	go func() {
		for ctx.Err() == nil {
			x.Exchange(ctx, 1)
		}
	}()
	structtest.AllocatesNothing(t, func() { x.Exchange(ctx, 2) })
}
