package queue_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

var errStage = errors.New("stage failed")

func pass(_ context.Context, v int) (int, error) { return v, nil }

// stopAt returns a stage that passes items on, except that for bad it calls stop.
func stopAt(bad int, stop func() error) func(context.Context, int) (int, error) {
	return func(_ context.Context, v int) (int, error) {
		if v == bad {
			return 0, stop()
		}
		return v, nil
	}
}

func naturals(yield func(int) bool) {
	for i := 0; yield(i); i++ {
	}
}

func TestPipelineStopsAtAnError(t *testing.T) {
	fail := stopAt(2, func() error { return errStage })
	for i, p := range []*queue.Pipeline[int, int, int]{queue.NewPipeline(1, fail, pass), queue.NewPipeline(1, pass, fail)} {
		t.Run([]string{"first", "second"}[i], func(t *testing.T) {
			stress.Run(t, func(t *stress.T) {
				if got, err := p.Slice(t.Context(), []int{1, 2, 3}); err != errStage || !slices.Equal(got, []int{1}) {
					t.Errorf("got %v, %v", got, err)
				}
			})
		})
	}
}

func TestPipelineStopsWhenCancelled(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var calls vmem.Plain[int]
		count := func(_ context.Context, v int) (int, error) {
			calls.Set(calls.Get() + 1)
			return v, nil
		}
		ctx, cancel := t.WithCancel()
		t.Go(cancel)
		got, err := queue.NewPipeline(1, count, pass).Slice(ctx, []int{1})
		calls.Set(0) // a race if the first stage outlives the run
		t.Outcomef("%v %v", got, err)
	}, stress.Outcomes("[1] <nil>", "[1] context canceled", "[] context canceled"))
}

func TestPipelineRaisesAPanicInTheCaller(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		defer func() {
			switch p := recover().(type) {
			case *vmem.Panic:
				if !errors.Is(p, errStage) || !strings.Contains(p.Error(), "stopAt") {
					t.Errorf("the panic lost its value or its stack: %v", p)
				}
			case nil:
				t.Error("no panic")
			default:
				panic(p)
			}
		}()
		queue.NewPipeline(1, stopAt(2, func() error { panic(errStage) }), pass).Slice(t.Context(), []int{1, 2})
	})
}

// synctest fails each test below if it leaves a goroutine behind.

func TestPipelineUnwindsFromEitherStage(t *testing.T) {
	for _, stop := range []func() error{
		func() error { panic(errStage) },
		func() error { runtime.Goexit(); return nil },
	} {
		stage := stopAt(5, stop)
		for _, p := range []*queue.Pipeline[int, int, int]{queue.NewPipeline(2, stage, pass), queue.NewPipeline(2, pass, stage)} {
			synctest.Test(t, func(t *testing.T) {
				got := make(chan int, 1)
				go func() {
					results := 0
					defer func() {
						recover()
						got <- results
					}()
					for range p.Seq(t.Context(), naturals) {
						results++
					}
					t.Error("the run returned")
				}()
				if n := <-got; n != 5 {
					t.Errorf("%d results, want 5", n)
				}
			})
		}
	}
}

func TestPipelineReleasesAWaitingSource(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := queue.NewUnbounded[int]()
		p := queue.NewPipeline(2, pass, pass)
		source.TryEnqueue(7)
		for v, err := range p.From(t.Context(), source.All) {
			if v != 7 || err != nil {
				t.Errorf("got %d, %v", v, err)
			}
			synctest.Wait()
			break
		}

		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		var errs []error
		for _, err := range p.From(ctx, source.All) {
			errs = append(errs, err)
		}
		if !slices.Equal(errs, []error{context.DeadlineExceeded}) {
			t.Errorf("an idle source yielded %v", errs)
		}
	})
}

func TestPipelineKeepsOrder(t *testing.T) {
	for _, n := range []int{0, 1, 20_000} {
		in := make([]int, n)
		for i := range in {
			in[i] = i
		}
		if got, err := queue.NewPipeline(100, pass, pass).Slice(t.Context(), in); err != nil || !slices.Equal(got, in) {
			t.Errorf("%d items: got %d, %v, or another order", n, len(got), err)
		}
	}
}
