package queue

import (
	"context"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A Ring of capacity 0 counts nothing. Both sides park at its tail, though never at the
// same time, and bits of the tail's count say who is there.

// A side is the producers or the consumers, as bits of that word.
type side struct {
	seated   position // one of this side is in its seat: the tail's for consumers, the head's for producers
	listed   position // with awaited, the list holds this side
	watching position // a select of this side waits for the other side to park
}

const giverSeated position = step

func givers() side { return side{seated: giverSeated, listed: 2 * step, watching: watched} }
func takers() side { return side{seated: seated, listed: 4 * step, watching: 8 * step} }

// parked reports whether p shows calls of this side parked.
func (s side) parked(p position) bool { return p&s.seated != 0 || p&awaited != 0 && p&s.listed != 0 }

// meet passes an item between *v and a parked call of the other side. If there is none it
// fails, or else returns a waiter that has parked.
func (q *Ring[T]) meet(ctx context.Context, v *T, giving bool, m mode) (int, *wait.Waiter[T], error) {
	mine, theirs, mySeat, theirSeat, item := takers(), givers(), &q.tail.seat, &q.head.seat, (*T)(nil)
	if giving {
		mine, theirs, mySeat, theirSeat, item = theirs, mine, theirSeat, mySeat, v
	}
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		var partner *wait.Waiter[T]
		p := q.tail.Word.Load(vmem.Acquire) // pairs with Close
		switch {
		case p&closed != 0:
			return 0, nil, ErrClosed
		case p&locked != 0:
		case p&theirs.seated != 0:
			if q.tail.unseat(p, theirs.seated) {
				partner = &theirSeat.Waiter
			}
		case theirs.parked(p):
			partner = q.tail.TryPop(p)
		case m == try:
			return 0, nil, errWouldWait
		default:
			w, next := &mySeat.Waiter, p&^(theirs.listed|theirs.watching)
			if mine.parked(p) || !mySeat.Sit(ctx, &q.tail.Word, p, next&^mine.listed|mine.seated, item) {
				w = q.tail.Enter(ctx, p, next|mine.listed, item)
			}
			if w != nil {
				if p&theirs.watching != 0 {
					q.signalOf(theirs).closePending()
				}
				return 0, w, nil
			}
		}
		if partner != nil {
			if giving {
				partner.Item.CopyFrom(v)
			} else {
				partner.Item.CopyTo(v)
			}
			partner.Serve()
			return 1, nil, nil
		}
		if q.tail.pacer.giveWay(&q.tail.Word, p, m) {
			b.Reset()
		}
	}
}

// awaitPartner returns a channel that is ready once the other side has parked.
func (q *Ring[T]) awaitPartner(mine, theirs side) <-chan struct{} {
	return q.signalOf(mine).when(&q.tail.Word, mine.watching, theirs.parked)
}

func (q *Ring[T]) signalOf(s side) *signal {
	if s == givers() {
		return &q.tail.signal
	}
	return &q.head.signal
}
