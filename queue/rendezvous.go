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
	parked   position // with awaited, the list holds this side
	watching position // a select of this side waits for the other side to park
}

var (
	producer = side{parked: step, watching: watched}
	consumer = side{parked: 2 * step, watching: 4 * step}
)

// faces reports whether p shows the other side parked.
func (s side) faces(p position) bool { return p&awaited != 0 && p&s.parked == 0 }

// meet passes an item between *v and a parked call of the other side. If there is none it
// fails, or else returns a waiter that has joined the list.
func (q *Ring[T]) meet(ctx context.Context, v *T, mine, theirs side, m mode) (int, *wait.Waiter[T], error) {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		p := q.tail.Word.Load(vmem.Acquire) // pairs with Close
		switch {
		case p&closed != 0:
			return 0, nil, ErrClosed
		case p&locked != 0:
		case mine.faces(p):
			if w := q.tail.TryPop(p); w != nil {
				if mine == producer {
					w.Item.CopyFrom(v)
				} else {
					w.Item.CopyTo(v)
				}
				w.Serve()
				return 1, nil, nil
			}
		case m == try:
			return 0, nil, errWouldWait
		default:
			item := v
			if mine == consumer {
				item = nil
			}
			if w := q.tail.Enter(ctx, p, p&^(theirs.parked|theirs.watching)|mine.parked, item); w != nil {
				if p&theirs.watching != 0 {
					q.signalOf(theirs).closePending()
				}
				return 0, w, nil
			}
		}
		if giveWay(&q.tail.Word, p) {
			b.Reset()
		}
	}
}

// awaitPartner returns a channel that is ready once the other side has parked.
func (q *Ring[T]) awaitPartner(mine side) <-chan struct{} {
	return q.signalOf(mine).when(&q.tail.Word, mine.watching, mine.faces)
}

func (q *Ring[T]) signalOf(s side) *signal {
	if s == producer {
		return &q.tail.signal
	}
	return &q.head.signal
}

// producers returns the end at which producers park.
func (q *Ring[T]) producers() *ringEnd[T] {
	if q.rendezvous {
		return &q.tail
	}
	return &q.head
}
