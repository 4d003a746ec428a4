package queue_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/viewfront/viewfront/queue"
)

// A load is a run on real goroutines in which every kind of call is mixed.
type load struct {
	producers, consumers, capacity int
	procs                          int  // GOMAXPROCS, or 0 to leave it
	disrupt                        bool // calls time out, and Close comes in mid-run
}

// TestQueuesUnderLoad moves 10 million items in each run if VIEWFRONT_LONG is set.
func TestQueuesUnderLoad(t *testing.T) {
	items := 12_800
	if os.Getenv("VIEWFRONT_LONG") != "" {
		items = 10_000_000
	}
	forKinds(t, everyKind, func(t *testing.T, k kind) {
		for _, l := range []load{
			{1, 1, 1000, 0, false},
			{1, 1, 1, 0, true},
			{1, 1, 64, 1, false},
			{4, 4, 3, 0, true},
			{1, 1, 0, 0, true},
			{4, 4, 0, 0, true},
			{32, 32, 1000, 0, false},
			{32, 32, 64, 1, true},
		} {
			if k == ring || l.capacity > 0 && (k != spsc || l.producers == 1) {
				t.Run(fmt.Sprintf("%+v", l), func(t *testing.T) { l.run(t, k, items/l.producers) })
			}
		}
	})
}

// A parcel's number is behind a pointer, so that the race detector checks the edge
// from enqueuing to dequeuing.
type parcel struct {
	producer int
	number   *int
}

func (l load) run(t *testing.T, k kind, each int) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(l.procs))
	q := wrapping[parcel](k, l.capacity)
	accepted := make([]int, l.producers)
	arrivals := make([][]uint8, l.producers)
	var producers, consumers sync.WaitGroup
	for p := range l.producers {
		arrivals[p] = make([]uint8, each)
		producers.Go(func() {
			accepted[p] = l.produce(q, p, each)
			if l.disrupt {
				q.Close()
			}
		})
	}
	for c := range l.consumers {
		consumers.Go(func() {
			next := make([]int, l.producers)
			l.consume(q, c, func(v parcel) {
				if *v.number < next[v.producer] {
					t.Errorf("producer %d's item %d came after its item %d", v.producer, *v.number, next[v.producer]-1)
				}
				next[v.producer] = *v.number + 1
				arrivals[v.producer][*v.number]++
			})
		})
	}
	producers.Wait()
	q.Close()
	consumers.Wait()
	for p, counts := range arrivals {
		if !l.disrupt && accepted[p] != each {
			t.Errorf("producer %d enqueued %d of %d items", p, accepted[p], each)
		}
		for i, n := range counts {
			if n > 1 || (n == 1) != (i < accepted[p]) {
				t.Fatalf("producer %d's item %d, of %d accepted, arrived %d times", p, i, accepted[p], n)
			}
		}
	}
}

func (l load) context(random *rand.Rand) (context.Context, context.CancelFunc) {
	if l.disrupt && random.IntN(4) == 0 {
		return context.WithTimeout(context.Background(), time.Duration(random.IntN(5000)))
	}
	return context.Background(), func() {}
}

// produce returns the number of items that q accepted.
func (l load) produce(q blocking[parcel], producer, items int) (sent int) {
	random := rand.New(rand.NewPCG(1, uint64(producer)))
	var batch []parcel
	for err := error(nil); sent < items && err != queue.ErrClosed; {
		ctx, cancel := l.context(random)
		switch v := (parcel{producer, new(sent)}); random.IntN(8) {
		case 0:
			batch = batch[:0]
			for i := range min(random.IntN(9), items-sent) {
				batch = append(batch, parcel{producer, new(sent + i)})
			}
			var n int
			n, err = q.EnqueueBatch(ctx, batch)
			sent += n
		case 1, 2:
			if q.TryEnqueue(v) {
				sent++
			}
		default:
			if err = q.Enqueue(ctx, v); err == nil {
				sent++
			}
		}
		cancel()
	}
	return sent
}

func (l load) consume(q blocking[parcel], consumer int, arrive func(parcel)) {
	random := rand.New(rand.NewPCG(2, uint64(consumer)))
	var buf [8]parcel
	for err := error(nil); err != queue.ErrClosed; {
		ctx, cancel := l.context(random)
		n, ok := 0, false
		switch random.IntN(8) {
		case 0:
			n, err = q.DequeueBatch(ctx, buf[:1+random.IntN(len(buf))])
		case 1, 2:
			buf[0], ok = q.TryDequeue()
		default:
			buf[0], err = q.Dequeue(ctx)
			ok = err == nil
		}
		cancel()
		if ok {
			n = 1
		}
		for _, v := range buf[:n] {
			arrive(v)
		}
	}
}

// Each goroutine dequeues only after it has enqueued, so with a slot for each of
// them the queue is never full to an enqueuer nor empty to a dequeuer.
func TestTryCallsDoNotFailUnderContention(t *testing.T) {
	const goroutines = 5
	forKinds(t, sharedKinds, func(t *testing.T, k kind) {
		q := wrapping[int](k, goroutines)
		var wg sync.WaitGroup
		for range goroutines {
			wg.Go(func() {
				for range 10_000 {
					if !q.TryEnqueue(1) {
						t.Error("TryEnqueue failed with room in the queue")
						return
					}
					if _, ok := q.TryDequeue(); !ok {
						t.Error("TryDequeue failed with an item in the queue")
						return
					}
				}
			})
		}
		wg.Wait()
	})
}
