package queue

import (
	"context"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// reserve adds segments for n more items, so that a batch need not allocate while
// consumers wait for it.
func (q *Unbounded[T]) reserve(n int) {
	s := q.last.load()
	for t := q.tail.Load(vmem.Relaxed); t&closed == 0 && distance(s.end(), t+steps(n)) > 0; {
		s = s.extend(q.maxSegment)
	}
}

// lookAhead adds the segment after s if the queue is empty at h. A consumer with nothing
// to do thus spares the next burst of items the allocation and its page faults.
func (q *Unbounded[T]) lookAhead(s *segment[T], h position) {
	if distance(h, q.tail.Load(vmem.Relaxed)) <= 0 {
		next := s.sequel(q.maxSegment)
		vmem.ClearAll(next.slots)
		s.link(next)
	}
}

// pushBeyond and pushed are the rare parts of push. They may grow the stack: without
// optimisation, push and put together would overflow what go:nosplit allows.
//
//go:noinline
func (q *Unbounded[T]) pushBeyond(s *segment[T], t position, v *T) error {
	return q.put(s, t, one(v))
}

//go:noinline
func (q *Unbounded[T]) pushed(s *segment[T], t position, rival bool) {
	q.announce(t, 1)
	if i, _ := s.index(t); i == s.halfway() {
		s.extend(q.maxSegment) // now, while nobody waits for this call
	} else if rival {
		giveWay(&q.tail, t)
	}
}

// pushAll is push for a batch.
//
//go:nosplit
//go:noinline
func (q *Unbounded[T]) pushAll(vs []T) error {
	s := q.last.load()
	return q.put(s, q.draw(len(vs)), vs)
}

// put fills the positions drawn from t on, which are in s or later segments.
//
//go:nosplit
func (q *Unbounded[T]) put(s *segment[T], t position, vs []T) error {
	if t&closed != 0 {
		return ErrClosed
	}
	halfFull := false
	for done := 0; done < len(vs); {
		if i, within := s.index(t + steps(done)); within {
			n := s.fill(i, vs[done:])
			done, halfFull = done+n, i <= s.halfway() && s.halfway() < i+uint64(n)
			continue
		}
		next := s.successor()
		if next == nil {
			next = s.extend(q.maxSegment)
		}
		q.last.advance(s, next)
		s = next
	}
	q.announce(t, len(vs))
	if halfFull {
		s.extend(q.maxSegment) // now, while nobody waits for this call
	}
	return nil
}

// announce wakes up to n parked consumers, and every select, as the flags of t ask.
func (q *Unbounded[T]) announce(t position, n int) {
	if t&seated != 0 && n > 0 && q.tail.And(^seated, vmem.Acquire)&seated != 0 { // takes over from the consumer
		q.seat.Unpark()
		n--
	}
	if t&awaited != 0 && n > 0 {
		q.popIdle(n).Wake()
	}
	if t&watched != 0 {
		q.signal.fire(q.tail.And(^watched, vmem.Acquire)) // stays: it pairs with signal.when, which says why
	}
}

// take moves as many items as there are into buf. If there are none it fails, or else
// returns a waiter that has joined the idle consumers.
func (q *Unbounded[T]) take(ctx context.Context, buf []T, m mode) (int, *wait.Waiter[T], error) {
	for {
		s, h, t, n := q.claim(len(buf))
		switch {
		case n > 0:
			q.collect(s, h, buf[:n])
			return n, nil, nil
		case t&closed != 0:
			return 0, nil, ErrClosed
		case m == try:
			return 0, nil, errWouldWait
		}
		if w := q.enter(ctx, t); w != nil {
			return 0, w, nil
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
		if giveWay(&q.head, h) {
			b.Reset() // so long as rivals get on, never yield
		}
	}
}

// collect fills buf from the claimed positions from h on, waiting for any producer
// that has drawn one of them and not yet filled it. It leaves word, for later calls,
// of the slots beyond those that it saw filled.
func (q *Unbounded[T]) collect(s *segment[T], h position, buf []T) {
	filled := 0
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
		if q.scrubber.blank != nil {
			vmem.ClearAll(s.slots[i:][:n])
		}
	}
	if filled > len(buf) {
		q.ready.Store(h+steps(filled), vmem.Release) // passes on what was acquired from their producers
	}
}
