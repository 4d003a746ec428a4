package contender

import (
	"context"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/workload"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stack"
)

// Roomy is the capacity from which unbounded queues join the comparison.
const Roomy = 1024

// setup is what a queue's loops need to know.
type setup struct {
	ctx            context.Context
	capacity, work int
	batch          bool
	*backoff
}

func queues[T workload.Item](l results.Load) (entries []Entry) {
	pair, roomy, single := l.Producers == 1 && l.Consumers == 1, l.Capacity >= Roomy, !l.Batch
	for _, q := range []struct {
		name                  string
		ours, polled, applies bool
		build                 func(setup) workload.Pipe
	}{
		{name: Ring, ours: true, applies: true, build: ring[T]},
		{name: SPSC, ours: true, applies: pair, build: spsc[T]},
		{name: Unbounded, ours: true, applies: roomy, build: unbounded[T]},
		{name: SlotRing, ours: true, applies: single, build: slotRing[T]},
		{name: MichaelScott, ours: true, polled: true, applies: roomy && single, build: michaelScott[T]},
		{name: Channel, applies: true, build: channel[T]},
		{name: ArrayChannel, applies: l.Batch, build: arrayChannel[T]},
		{name: MutexSlice, polled: true, applies: true, build: mutexQueue[T]},
		{name: XsyncMPMC, polled: true, applies: single, build: xsyncMPMC[T]},
		{name: XsyncSPSC, polled: true, applies: pair && single, build: xsyncSPSC[T]},
		{name: XsyncUMPSC, applies: roomy && single && l.Consumers == 1, build: xsyncUMPSC[T]},
		{name: LSCQ, polled: true, applies: haveLSCQ && roomy && single && !l.Wide, build: lscqWords},
		// With one slot, Workiva's ring cannot tell full from empty.
		{name: Workiva, applies: single && l.Capacity > 1, build: workivaRing[T]},
	} {
		// Only these two can be a rendezvous.
		if !q.applies || l.Capacity == 0 && q.name != Ring && q.name != Channel {
			continue
		}
		ways := []backoff{{}}
		if q.polled {
			ways = backoffs
		}
		for _, b := range ways {
			s := setup{ctx, l.Capacity, workOf(l), l.Batch, &b}
			entries = append(entries, Entry{q.name, q.ours, b.name, func(length time.Duration) (results.Sample, error) {
				switch l.Kind {
				case results.Latency:
					return workload.Latency(q.build(s), q.build(s), length)
				case results.Trickle:
					return workload.Trickle(q.build(s), time.Millisecond, length)
				}
				return workload.Throughput(q.build(s), l.Producers, l.Consumers, length)
			}})
		}
	}
	return entries
}

// batched makes a pipe of batch calls. They are indirect, but only once a batch.
//
//go:noinline
func batched[T workload.Item](ctx context.Context, enqueue, dequeue func(context.Context, []T) (int, error)) workload.Pipe {
	// A buffer passed to an indirect call escapes, so senders borrow theirs.
	spare := make(chan *[workload.Chunk]T, 64)
	return workload.Pipe{
		Send: func(first uint64, n int) {
			var buf *[workload.Chunk]T
			select {
			case buf = <-spare:
			default:
				buf = new([workload.Chunk]T)
			}
			for ; n > 0; n, first = n-len(buf), first+uint64(len(buf)) {
				for i := range buf {
					buf[i] = workload.Make[T](first + uint64(i))
				}
				_, err := enqueue(ctx, buf[:min(n, len(buf))])
				must(err)
			}
			select {
			case spare <- buf:
			default:
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			buf := make([]T, workload.Chunk)
			for limit > 0 {
				n, err := dequeue(ctx, buf[:min(limit, len(buf))])
				must(err)
				for _, v := range buf[:n] {
					if v[0] == workload.Stop {
						return t
					}
					t = workload.Add(t, v)
				}
				limit -= n
			}
			return t
		},
	}
}

// arrayChannel is how a program batches over a channel: a batch is one element.
//
//go:noinline
func arrayChannel[T workload.Item](s setup) workload.Pipe {
	c := make(chan [workload.Chunk]T, s.capacity/workload.Chunk)
	return batched(s.ctx, func(_ context.Context, vs []T) (int, error) {
		c <- [workload.Chunk]T(vs[:workload.Chunk])
		return len(vs), nil
	}, func(_ context.Context, buf []T) (int, error) {
		*(*[workload.Chunk]T)(buf) = <-c
		return len(buf), nil
	})
}

// backlogs enters each of our structures only to compare it with itself at
// another length, so here the calls may be indirect.
func backlogs(l results.Load) []Entry {
	type word = workload.Word
	s := setup{ctx: ctx, capacity: l.Length, backoff: &backoffs[0]}
	entry := func(name string, build func(setup) workload.Pipe) Entry {
		return Entry{Name: name, Ours: true, Measure: func(length time.Duration) (results.Sample, error) {
			return workload.Backlog(build(s), l.Length, length)
		}}
	}
	return []Entry{
		entry(Ring, ring[word]), entry(SPSC, spsc[word]), entry(Unbounded, unbounded[word]), entry(MichaelScott, michaelScott[word]),
		entry(Deque, func(setup) workload.Pipe { return pile(queue.NewDeque[word]()) }),
		entry(Treiber, func(setup) workload.Pipe { return pile(stack.NewTreiber[word]()) }),
		entry(Elimination, func(setup) workload.Pipe { return pile(stack.NewElimination[word]()) }),
	}
}

//go:noinline
func pile(s interface {
	Push(workload.Word)
	Pop() (workload.Word, bool)
}) workload.Pipe {
	return workload.Pipe{
		Send: func(first uint64, n int) {
			for i := range uint64(n) {
				s.Push(workload.Word{first + i})
			}
		},
		Receive: func(limit int) (t workload.Tally) {
			for range limit {
				if v, ok := s.Pop(); ok {
					t = workload.Add(t, v)
				}
			}
			return t
		},
	}
}
