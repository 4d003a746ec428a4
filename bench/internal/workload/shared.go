package workload

import (
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/bench/internal/results"
)

// A Cycle puts in each of the n items numbered from first, and takes one item
// out after each.
type Cycle func(first uint64, n int) Tally

// Cycles runs c on every goroutine. An operation is one item in and one out.
func Cycles(c Cycle, goroutines int, length time.Duration) (results.Sample, error) {
	return warmed(length, func(length time.Duration) (results.Sample, error) {
		sent, received := make([]uint64, goroutines), make([]Tally, goroutines)
		used := together(goroutines, length, func(id int, deadline time.Time) {
			var t Tally
			sent[id] = repeat(deadline, func(done uint64, n int) { t = t.plus(c(firstOf(id)+done, n)) })
			received[id] = t
		})
		items, err := reconcile(sent, received)
		return used.per(items), err
	})
}

// A Swap offers the n items numbered from first as side 0 or 1 of a pair, and
// tallies what it gets for them. It returns early when it gets Stop.
type Swap func(side int, first uint64, n int) Tally

// Swaps has two goroutines exchange items. An operation is one exchange.
func Swaps(s Swap, length time.Duration) (results.Sample, error) {
	return warmed(length, func(length time.Duration) (results.Sample, error) {
		var swaps uint64
		var got [2]Tally
		used := together(2, length, func(side int, deadline time.Time) {
			if side == 1 {
				got[1] = s(1, firstOf(1), 1<<31-1)
				return
			}
			var t Tally
			swaps = repeat(deadline, func(done uint64, n int) { t = t.plus(s(0, firstOf(0)+done, n)) })
			s(0, Stop, 1)
			got[0] = t
		})
		// Each side must hold the other's items, not just any.
		if _, err := reconcile([]uint64{swaps}, got[1:]); err != nil {
			return nil, err
		}
		_, err := reconcile([]uint64{0, swaps}, got[:1])
		return used.per(swaps), err
	})
}

// A Guarded is a counter behind a lock.
type Guarded struct {
	// Increment takes the lock n times as goroutine id, adding 1 each time.
	Increment func(id, n int)
	Counter   *uint64
}

// Contend has every goroutine take the lock as often as it can.
func Contend(g Guarded, goroutines int, length time.Duration) (results.Sample, error) {
	return warmed(length, func(length time.Duration) (results.Sample, error) {
		*g.Counter = 0
		counts := make([]uint64, goroutines)
		used := together(goroutines, length, func(id int, deadline time.Time) {
			counts[id] = repeat(deadline, func(_ uint64, n int) { g.Increment(id, n) })
		})
		var total uint64
		for _, n := range counts {
			total += n
		}
		if *g.Counter != total {
			return nil, fmt.Errorf("%d increments under the lock left the counter at %d", total, *g.Counter)
		}
		sample := used.per(total)
		sample[results.Fairness] = jain(counts)
		return sample, nil
	})
}

// jain is Jain's index of fairness: 1 for equal counts, 1/n if one of n has all.
func jain(counts []uint64) float64 {
	var sum, squares float64
	for _, n := range counts {
		sum += float64(n)
		squares += float64(n) * float64(n)
	}
	return sum * sum / (float64(len(counts)) * max(squares, 1))
}

// WriteEvery is how many calls of a read-mostly load there are for each write.
const WriteEvery = 100

// LookupSteps is the work of a reader under the lock, in steps of Burn: about that of
// finding a key in a map.
const LookupSteps = WorkSteps / 5

// A Record is two counts that are equal whenever nobody is writing.
type Record struct{ First, Second uint64 }

// Write adds 1 to both counts.
func (r *Record) Write() { r.First++; r.Second++ }

// Torn is 0 if the counts are equal.
func (r *Record) Torn() uint64 { return r.First ^ r.Second }

// A Shared is a record behind a reader-writer lock.
type Shared struct {
	// Access makes the n calls numbered from first. It writes in those whose number is a
	// multiple of WriteEvery, and returns the union of the others' Torn.
	Access func(first uint64, n int) (torn uint64)
	Record *Record
}

// ReadMostly has every goroutine make as many calls as it can.
func ReadMostly(s Shared, goroutines int, length time.Duration) (results.Sample, error) {
	return warmed(length, func(length time.Duration) (results.Sample, error) {
		*s.Record = Record{}
		var calls, writes, torn atomic.Uint64
		used := together(goroutines, length, func(_ int, deadline time.Time) {
			var seen uint64
			n := repeat(deadline, func(done uint64, n int) { seen |= s.Access(done, n) })
			calls.Add(n)
			writes.Add((n + WriteEvery - 1) / WriteEvery)
			torn.Or(seen)
		})
		if torn.Load() != 0 {
			return nil, errors.New("a reader saw half of a write")
		}
		if n := writes.Load(); *s.Record != (Record{n, n}) {
			return nil, fmt.Errorf("%d writes under the lock left the record at %v", n, *s.Record)
		}
		return used.per(calls.Load()), nil
	})
}
