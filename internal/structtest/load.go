// Package structtest holds the hardware tests that the structures share.
package structtest

import (
	"os"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
)

// FewItems returns the size of a quick hardware run, a multiple of 64.
func FewItems() int {
	if testing.Short() {
		return 2048
	}
	return 16384
}

// Items returns FewItems, or 10 million with VIEWFRONT_LONG=1 in the environment.
func Items() int {
	if long() {
		return 10_000_000
	}
	return FewItems()
}

func long() bool { return os.Getenv("VIEWFRONT_LONG") == "1" }

// Enough returns a function that reports whether a quick run has had its share of
// time. A long run never has.
func Enough() func() bool {
	if long() {
		return func() bool { return false }
	}
	start := time.Now()
	return func() bool { return time.Since(start) > 200*time.Millisecond }
}

// EachLoad runs test with a few goroutines, with many more than there are
// processors, and on one processor. Only the first run is ever long.
func EachLoad(t *testing.T, test func(t *testing.T, goroutines, items int)) {
	t.Run("4 goroutines", func(t *testing.T) { test(t, 4, Items()) })
	t.Run("64 goroutines", func(t *testing.T) { test(t, 64, FewItems()) })
	t.Run("1 processor", func(t *testing.T) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		test(t, 8, FewItems())
	})
}

// Together calls f(0) to f(n-1) at once, and waits for them.
func Together(n int, f func(id int)) {
	var wg sync.WaitGroup
	for id := range n {
		wg.Go(func() { f(id) })
	}
	wg.Wait()
}

// A Parcel is an item that is several words wide and points at memory that its
// sender wrote, so that tearing shows, and so does a missing edge under -race.
type Parcel struct {
	Sender, Number int
	check          *int
}

// A Ledger notices parcels that are lost, repeated or damaged.
type Ledger struct {
	t    *testing.T
	seen [][]bool // not atomic, so as to add no edges between receivers
}

// NewLedger expects each parcels from each of senders, by the end of the test.
func NewLedger(t *testing.T, senders, each int) *Ledger {
	l := &Ledger{t: t, seen: make([][]bool, senders)}
	for i := range l.seen {
		l.seen[i] = make([]bool, each)
	}
	t.Cleanup(func() {
		for sender, seen := range l.seen {
			if number := slices.Index(seen, false); number >= 0 {
				t.Errorf("parcel %d from sender %d was lost", number, sender)
			}
		}
	})
	return l
}

// NewParcel returns a sender's parcel of the given number.
func NewParcel(sender, number int) Parcel { return Parcel{sender, number, new(sender ^ number)} }

// Receive records that p arrived.
func (l *Ledger) Receive(p Parcel) {
	switch {
	case p.check == nil || *p.check != p.Sender^p.Number:
		l.t.Errorf("damaged parcel %v", p)
	case l.seen[p.Sender][p.Number]:
		l.t.Errorf("parcel %d from sender %d arrived twice", p.Number, p.Sender)
	default:
		l.seen[p.Sender][p.Number] = true
	}
}
