package workload

import (
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
)

// A Pipe is the two ends of one queue. Both wait when they must.
type Pipe struct {
	// Send puts in the n items numbered from first.
	Send func(first uint64, n int)
	// Receive takes limit items, or fewer if it meets Stop.
	Receive func(limit int) Tally
}

// Throughput moves items from producers to consumers for about the given time.
// The clock stops when the last item has been taken, so a backlog is paid for.
func Throughput(p Pipe, producers, consumers int, length time.Duration) (results.Sample, error) {
	return warmed(length, func(length time.Duration) (results.Sample, error) {
		sent, received := make([]uint64, producers), make([]Tally, consumers)
		var producersDone, consumersDone atomic.Int64
		drained := sync.OnceValue(time.Now)
		c := together(producers+consumers, length, func(id int, deadline time.Time) {
			if id < producers {
				sent[id] = repeat(deadline, func(done uint64, n int) { p.Send(firstOf(id)+done, n) })
				if producersDone.Add(1) == int64(producers) {
					p.Send(Stop, 1)
				}
				return
			}
			received[id-producers] = p.Receive(math.MaxInt)
			drained()
			// One Stop is handed on, as a batch could swallow several.
			if consumersDone.Add(1) < int64(consumers) {
				p.Send(Stop, 1)
			}
		})
		c.elapsed = drained().Sub(c.start)
		items, err := reconcile(sent, received)
		return c.per(items), err
	})
}

// Latency times single items sent through there and echoed through back.
func Latency(there, back Pipe, length time.Duration) (results.Sample, error) {
	trips := make([]float64, 0, 1<<18)
	return warmed(length, func(length time.Duration) (results.Sample, error) {
		trips = trips[:0]
		var echoed Tally
		together(2, length, func(id int, deadline time.Time) {
			if id == 1 {
				for t := there.Receive(1); t.count > 0; t = there.Receive(1) {
					back.Send(t.sum, 1)
				}
				return
			}
			for left := time.Until(deadline); len(trips) == 0 || left > 0 && len(trips) < cap(trips); {
				there.Send(firstOf(0)+uint64(len(trips)), 1)
				echoed = echoed.plus(back.Receive(1))
				before := left
				left = time.Until(deadline)
				trips = append(trips, float64(before-left))
			}
			there.Send(Stop, 1)
		})
		_, err := reconcile([]uint64{uint64(len(trips))}, []Tally{echoed})
		return results.Sample{
			results.MedianTrip: results.Quantile(trips, 0.5),
			results.SlowTrip:   results.Quantile(trips, 0.99),
		}, err
	})
}

// Trickle sends an item, sleeps for the gap, and so on, and reports the CPU
// that the whole process used meanwhile.
func Trickle(p Pipe, gap, length time.Duration) (results.Sample, error) {
	var sent uint64
	var received Tally
	before, err := cpuTime()
	if err != nil {
		return nil, err
	}
	c := together(2, length, func(id int, deadline time.Time) {
		if id == 1 {
			received = p.Receive(math.MaxInt)
			return
		}
		for ; sent == 0 || time.Until(deadline) > 0; sent++ {
			p.Send(firstOf(0)+sent, 1)
			time.Sleep(gap)
		}
		p.Send(Stop, 1)
	})
	after, err := cpuTime()
	if err != nil {
		return nil, err
	}
	_, err = reconcile([]uint64{sent}, []Tally{received})
	return results.Sample{results.CPU: 100 * float64(after-before) / float64(c.elapsed)}, err
}

// Backlog fills a structure to the given number of items and empties it again,
// on one goroutine, at least once and until the time is up.
func Backlog(p Pipe, items int, length time.Duration) (results.Sample, error) {
	return warmed(length, func(length time.Duration) (results.Sample, error) {
		var sent uint64
		var received Tally
		c := together(1, length, func(_ int, deadline time.Time) {
			for ; sent == 0 || time.Until(deadline) > 0; sent += uint64(items) {
				p.Send(firstOf(0)+sent, items)
				received = received.plus(p.Receive(items))
			}
		})
		moved, err := reconcile([]uint64{sent}, []Tally{received})
		return c.per(moved), err
	})
}
