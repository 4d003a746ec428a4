package queue

import (
	"context"

	"github.com/viewfront/viewfront/vmem"
)

func (q *Unbounded[T]) putOne(s *segment[T], t position, v T) error {
	return q.put(s, t, []T{v})
}

// put fills the positions drawn from t on, which are in s or later segments.
func (q *Unbounded[T]) put(s *segment[T], t position, vs []T) error {
	if t&closed != 0 {
		return ErrClosed
	}
	for done := 0; done < len(vs); {
		if i, within := s.index(t + steps(done)); within {
			done += s.fill(i, vs[done:])
		} else {
			next := s.extend(q.maxSegment)
			q.last.advance(s, next)
			s = next
		}
	}
	if t&awaited != 0 {
		p := q.idle.lock()
		q.wakeAndUnlock(p, len(vs))
	}
	return nil
}

// wakeAndUnlock wakes up to n parked consumers. The caller locked q.idle at p.
func (q *Unbounded[T]) wakeAndUnlock(p position, n int) {
	consumers := q.idle.waiters.pop(n)
	if q.idle.waiters.empty() {
		q.tail.And(^awaited, vmem.Relaxed)
	}
	q.idle.unlock(p)
	wake(consumers)
}

func (q *Unbounded[T]) takeOne(ctx context.Context, lostRace bool, m mode) (T, error) {
	if lostRace {
		q.pacer.giveWay()
	}
	var buf [1]T
	_, err := q.take(ctx, buf[:], m)
	return buf[0], err
}

// take moves as many items as there are into buf, and at least one unless it fails.
func (q *Unbounded[T]) take(ctx context.Context, buf []T, m mode) (int, error) {
	q.pacer.beforeLook(m)
	for {
		s, h, t, n := q.claim(len(buf))
		switch {
		case n > 0:
			drawn, filled := distance(h, t), q.collect(s, h, buf[:n])
			if int64(filled) > drawn {
				q.pacer.sawPeer()
			}
			q.pacer.afterLook(int(drawn))
			return n, nil
		case t&closed != 0:
			return 0, ErrClosed
		case m == try:
			return 0, errWouldWait
		}
		// A consumer that is woken always looks again, even if ctx has ended
		// since: it may be the only one woken for an item.
		if err := q.await(ctx, t, m); err != nil {
			return 0, err
		}
	}
}

// claim moves the head past up to limit items, and returns how many, from which
// position, and a segment no later than theirs. If there are none it has written
// nothing, and t is the tail that showed the queue empty.
func (q *Unbounded[T]) claim(limit int) (s *segment[T], h, t position, n int) {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		s := q.first.load()
		h := q.head.Load(vmem.Acquire) // the next load sees no less of the tail than whoever moved the head did
		t := q.tail.Load(vmem.Acquire) // pairs with Close
		if t&closed != 0 {
			if t = q.end.Load(vmem.Relaxed); t == 0 {
				continue
			}
		}
		n := length(h, t, limit)
		if n == 0 || q.head.CompareAndSwap(h, h+steps(n), vmem.Release, vmem.Relaxed) { // pairs with the load of h
			return s, h, t, n
		}
	}
}

// collect fills buf from the claimed positions from h on, waiting for any producer
// that has drawn one of them and not yet filled it. It returns how many slots in a
// row it saw filled, and leaves word of those beyond buf for later calls.
func (q *Unbounded[T]) collect(s *segment[T], h position, buf []T) (filled int) {
	for done := 0; done < len(buf); {
		i, within := s.index(h + steps(done))
		if !within {
			next := s.awaitSuccessor()
			q.first.advance(s, next)
			s = next
			continue
		}
		n := min(len(buf)-done, len(s.slots)-int(i))
		filled = done + s.awaitFilled(i, n)
		done += vmem.GetAll(buf[done:], s.slots[i:])
		if q.scrub {
			vmem.ClearAll(s.slots[i:][:n])
		}
	}
	if filled > len(buf) {
		q.ready.Store(h+steps(filled), vmem.Release) // passes on what was acquired from their producers
	}
	return filled
}

// await waits for the tail to move on from t, at which the queue was empty.
func (q *Unbounded[T]) await(ctx context.Context, t position, m mode) error {
	if q.pacer.linger(&q.tail, t, m) {
		return nil
	}
	p := q.idle.lock()
	if !q.tail.CompareAndSwap(t, t|awaited, vmem.Relaxed, vmem.Relaxed) {
		q.idle.unlock(p)
		return nil
	}
	w := q.idle.waiters.push()
	q.idle.unlock(p)
	err := q.idle.await(ctx, w)
	q.idle.waiters.recycle(w)
	return err
}
