package queue

import (
	"context"
	"iter"
	"slices"

	"github.com/viewfront/viewfront/vmem"
)

// A Pipeline applies two functions in turn to each item of a sequence, running the
// first on a goroutine of its own and the second on the caller's, with an [SPSC]
// between them. It is the pipeline of Mével's Cosmo thesis. Use it when both stages
// do real work and the order of the items matters. Make one with [NewPipeline]; it
// keeps no state between runs, so it can be run again, and by several goroutines.
//
// Each stage is called for one item at a time, in order, and the first stage's call
// for an item happens before the second's. Either stage waits for the other.
//
// A run stops at the first error, panic or cancellation. If the first stage or the
// source stops it, the items before that one still pass through the second stage.
// However it stops, the context given to the stages is cancelled, and the first
// stage and the source have returned before the run does. A panic in either of them
// is raised again in the caller as a [*vmem.Panic], which keeps its value and stack.
type Pipeline[In, Mid, Out any] struct {
	capacity int
	first    func(context.Context, In) (Mid, error)
	second   func(context.Context, Mid) (Out, error)
}

// NewPipeline returns a Pipeline with room for capacity items between its stages.
// It panics if capacity is less than 1 or a stage is nil.
func NewPipeline[In, Mid, Out any](
	capacity int,
	first func(context.Context, In) (Mid, error),
	second func(context.Context, Mid) (Out, error),
) *Pipeline[In, Mid, Out] {
	checkCapacity("NewPipeline", capacity)
	if first == nil || second == nil {
		panic("queue: NewPipeline: a stage is nil")
	}
	return &Pipeline[In, Mid, Out]{capacity, first, second}
}

// Slice runs the pipeline over in and returns the results. With a stage's error or
// ctx's, it returns the results that came before it.
func (p *Pipeline[In, Mid, Out]) Slice(ctx context.Context, in []In) ([]Out, error) {
	out := make([]Out, 0, len(in))
	for v, err := range p.Seq(ctx, slices.Values(in)) {
		if err != nil {
			return out, err
		}
		out = append(out, v)
	}
	return out, nil
}

// Seq returns an iterator that runs the pipeline over in. It yields each result
// with a nil error, and last, if there is one, a stage's error or ctx's with the
// zero Out. Leaving the loop early stops the run.
//
// A run cannot end while in is blocked. For a source that waits, use [Pipeline.From].
func (p *Pipeline[In, Mid, Out]) Seq(ctx context.Context, in iter.Seq[In]) iter.Seq2[Out, error] {
	return p.From(ctx, func(context.Context) iter.Seq[In] { return in })
}

// From is like [Pipeline.Seq] for a source that waits for its items, such as a
// queue's All method. The context that source is given ends when the run stops.
func (p *Pipeline[In, Mid, Out]) From(ctx context.Context, source func(context.Context) iter.Seq[In]) iter.Seq2[Out, error] {
	return func(yield func(Out, error) bool) {
		if err := p.run(ctx, source, yield); err != nil {
			var zero Out
			yield(zero, err)
		}
	}
}

// run yields the results and returns the error that stopped them, if any did.
func (p *Pipeline[In, Mid, Out]) run(ctx context.Context, source func(context.Context) iter.Seq[In], yield func(Out, error) bool) error {
	ctx, cancel := vmem.WithCancel(ctx)
	between := NewSPSC[Mid](p.capacity)
	var firstErr vmem.Plain[error]
	feeder := vmem.Go(func() {
		defer between.Close()
		firstErr.Set(p.feed(ctx, source, between))
	})
	defer feeder.Wait()
	defer cancel()

	for {
		mid, err := between.Dequeue(ctx)
		if err == ErrClosed {
			return firstErr.Get()
		}
		if err != nil {
			return err
		}
		out, err := p.second(ctx, mid)
		if err != nil || !yield(out, nil) {
			return err
		}
	}
}

// feed passes the source's items through the first stage and into between.
func (p *Pipeline[In, Mid, Out]) feed(ctx context.Context, source func(context.Context) iter.Seq[In], between *SPSC[Mid]) error {
	if err := vmem.Err(ctx); err != nil {
		return err
	}
	for in := range source(ctx) {
		mid, err := p.first(ctx, in)
		if err != nil {
			return err
		}
		if err := between.Enqueue(ctx, mid); err != nil {
			return err
		}
	}
	return vmem.Err(ctx) // a source may end early because ctx did
}
