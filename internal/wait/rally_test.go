package wait

import (
	"testing"
	"time"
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
