package wait

import (
	"context"
	"testing"
	"time"

	"github.com/viewfront/viewfront/vmem"
)

// A match plays a Rally against a made-up clock and census.
type match struct {
	Rally
	now     time.Duration
	waiting uint64 // goroutines that want a processor
}

func newMatch() *match {
	invitation.Store(0)
	return &match{now: time.Second}
}

// play has waits follow each other for a time, at one pace or the other, and returns
// the share of that time that was spent in rallies.
func (m *match) play(span, parked, rallying time.Duration) float64 {
	var awake time.Duration
	for end := m.now + span; m.now < end; {
		step := parked
		if m.credit.Load() > 0 {
			step = rallying
			awake += step
		}
		if m.now += step; m.waits.Add(1)%waitsPerReading == 0 || step > longestWait {
			m.review(m.now, 0, func(_ time.Duration, leftOut uint64) bool { return m.waiting > leftOut })
		}
	}
	return float64(awake) / float64(span)
}

func TestRallyLastsOnlyWhileItPays(t *testing.T) {
	const µs = time.Microsecond
	for _, c := range []struct {
		name             string
		parked, rallying time.Duration
		waiting          uint64
		least, most      float64
	}{
		{"twice as fast", µs, µs / 2, 0, 0.95, 1},
		{"with long work", 20 * µs, 10 * µs, 0, 0.95, 1},
		{"slower", µs, 2 * µs, 0, 0.0001, 0.01},
		{"at a rate that is set elsewhere", 10 * µs, 10 * µs, 0, 0.0001, 0.03},
		{"at a trickle", 100 * µs, 50 * µs, 0, 0, 0},
		{"beside one goroutine that wants a processor", µs, µs / 2, 1, 0.0001, 0.01},
		{"beside several", µs, µs / 2, 2, 0, 0},
	} {
		m := newMatch()
		m.waiting = c.waiting
		if share := m.play(time.Second, c.parked, c.rallying); share < c.least || share > c.most {
			t.Errorf("%s: awake for %.4f of the time, want %v to %v", c.name, share, c.least, c.most)
		}
	}
}

func TestRallyEndsWhenTheLoadChanges(t *testing.T) {
	m := newMatch()
	m.play(time.Second, 4*time.Microsecond, 2*time.Microsecond)
	m.play(time.Second/2, time.Microsecond/2, time.Microsecond) // still ahead of the old pace
	if share := m.play(time.Second, time.Microsecond/2, time.Microsecond); share > 0.01 {
		t.Errorf("awake for %.4f of the time, though parking is now faster", share)
	}
}

func TestRallyIsJoinedFromAnotherStructure(t *testing.T) {
	requests, replies := newMatch(), newMatch()
	replies.play(firstRest/2, time.Microsecond, time.Microsecond)
	for requests.now -= firstRest / 2; requests.credit.Load() <= 0; {
		requests.play(time.Microsecond, time.Microsecond, time.Microsecond)
	}
	replies.review(requests.now+stealTime/2, 0, func(time.Duration, uint64) bool { return false })
	if replies.credit.Load() <= 0 {
		t.Error("the partner goes back to sleep")
	}
}

func TestRallyEndsWhenTheClockStandsStill(t *testing.T) {
	m := newMatch()
	m.play(10*firstRest, time.Microsecond, time.Microsecond/2)
	if m.credit.Load() <= 0 {
		t.Fatal("no rally began")
	}
	if m.review(time.Duration(m.markTime.Load()), 0, nil); m.credit.Load() > 0 {
		t.Error("a waiter in a synctest bubble would spin for ever")
	}
}

// A seat's waiter that stays awake is served once, or cancelled, wherever its rally ends.
func TestSeatLosesNothingInARally(t *testing.T) {
	const occupied = 1 << Bits
	var word vmem.Uint64
	seat := Seat[int]{Rally: new(Rally)}
	for round := 1; round <= 2000; round++ {
		seat.Rally.markTime.Store(int64(clock()))
		seat.Rally.credit.Store(int64(round%20) * int64(time.Microsecond))
		ctx, cancel := context.WithCancel(t.Context())
		if !seat.Sit(ctx, &word, 0, occupied, nil) {
			t.Fatalf("round %d: the seat is still taken", round)
		}
		gave := make(chan bool)
		go cancel()
		go func() {
			popped := word.CompareAndSwap(occupied, 0, vmem.Acquire, vmem.Relaxed)
			if popped {
				seat.Item.Set(round)
				seat.Serve()
			}
			gave <- popped
		}()
		var got int
		served, err := seat.Rise(ctx, &word, occupied, seat.Doze(), &got)
		if want := <-gave; served != want || (err == nil) != want || want && got != round {
			t.Fatalf("round %d: given: %v; got %d, %v, %v", round, want, got, served, err)
		}
	}
}
