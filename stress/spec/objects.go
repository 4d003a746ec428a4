package spec

import (
	"context"
	"errors"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// An Object says how to make and call a structure, and what kind it is. It is a
// [Queue], [Stack], [Deque], [Exchanger], [Lock], [RWLock], [Semaphore], [Set],
// [Map] or [Counter]; a [Model] or [Custom] for anything else; or one of these
// under [PerThread].
//
// Their function fields take the structure first, so method expressions such as
// (*Ring[int]).TryEnqueue fit. Items are distinct positive ints.
type Object interface {
	describe() (*object.Object, error)
}

// Queue describes a FIFO queue of type Q. It needs New, and one way each to
// enqueue and to dequeue; scenarios use every operation that is not nil.
type Queue[Q any] struct {
	New func() Q

	TryEnqueue func(Q, int) bool   // false if full or closed
	TryDequeue func(Q) (int, bool) // false if empty

	// Enqueue and Dequeue wait, and fail only on a closed queue. A scenario in
	// which a correct queue could wait for ever is left out.
	Enqueue func(Q, context.Context, int) error
	Dequeue func(Q, context.Context) (int, error)

	// Close makes enqueues fail. Items that are in the queue still come out.
	Close func(Q)

	Capacity  int // 0 is unbounded
	Producers int // the most threads that may enqueue; 0 is any number
	Consumers int // the most threads that may dequeue; 0 is any number
}

func (q Queue[Q]) describe() (*object.Object, error) {
	if q.New == nil || q.TryEnqueue == nil && q.Enqueue == nil || q.TryDequeue == nil && q.Dequeue == nil {
		return nil, errors.New("a Queue needs New, TryEnqueue or Enqueue, and TryDequeue or Dequeue")
	}
	if q.Capacity < 0 || q.Producers < 0 || q.Consumers < 0 {
		return nil, errors.New("a Queue's Capacity, Producers and Consumers cannot be negative")
	}
	b := newBuilder(object.Queue, q.New)
	b.Capacity, b.Roles = q.Capacity, map[string]int{"producer": q.Producers, "consumer": q.Consumers}
	if q.TryEnqueue != nil {
		b.add(object.Op{Name: "TryEnqueue", Action: object.Put, Role: "producer"}, func(_ context.Context, x Q, item int) (int, bool) {
			return 0, q.TryEnqueue(x, item)
		})
	}
	if q.TryDequeue != nil {
		b.addTake("TryDequeue", object.TakeOldest, "consumer", q.TryDequeue)
	}
	if q.Enqueue != nil {
		b.add(object.Op{Name: "Enqueue", Action: object.Put, Role: "producer", Waits: true}, func(ctx context.Context, x Q, item int) (int, bool) {
			return 0, q.Enqueue(x, ctx, item) == nil
		})
	}
	if q.Dequeue != nil {
		b.add(object.Op{Name: "Dequeue", Action: object.TakeOldest, Role: "consumer", Waits: true}, func(ctx context.Context, x Q, _ int) (int, bool) {
			item, err := q.Dequeue(x, ctx)
			return item, err == nil
		})
	}
	if q.Close != nil {
		b.add(object.Op{Name: "Close", Action: object.Close}, func(_ context.Context, x Q, _ int) (int, bool) {
			q.Close(x)
			return 0, true
		})
	}
	return b.Object, nil
}

// Stack describes an unbounded LIFO stack of type S.
type Stack[S any] struct {
	New  func() S
	Push func(S, int)
	Pop  func(S) (int, bool) // false if empty
}

func (s Stack[S]) describe() (*object.Object, error) {
	if s.New == nil || s.Push == nil || s.Pop == nil {
		return nil, errors.New("a Stack needs New, Push and Pop")
	}
	b := newBuilder(object.Stack, s.New)
	b.addPush("", s.Push)
	b.addTake("Pop", object.TakeNewest, "", s.Pop)
	return b.Object, nil
}

// Deque describes a work-stealing deque of type D. One thread, the owner,
// pushes and pops; any thread steals.
type Deque[D any] struct {
	New   func() D
	Push  func(D, int)
	Pop   func(D) (int, bool) // the newest item; false if empty
	Steal func(D) (int, bool) // the oldest item; false if empty
}

func (d Deque[D]) describe() (*object.Object, error) {
	if d.New == nil || d.Push == nil || d.Pop == nil || d.Steal == nil {
		return nil, errors.New("a Deque needs New, Push, Pop and Steal")
	}
	b := newBuilder(object.Deque, d.New)
	b.Roles = map[string]int{"owner": 1}
	b.addPush("owner", d.Push)
	b.addTake("Pop", object.TakeNewest, "owner", d.Pop)
	b.addTake("Steal", object.TakeOldest, "", d.Steal)
	return b.Object, nil
}

// Exchanger describes an exchanger of type E. It needs New and at least one
// operation.
type Exchanger[E any] struct {
	New         func() E
	TryExchange func(E, int) (int, bool)                   // may always give up
	Exchange    func(E, context.Context, int) (int, error) // waits for a partner
}

func (e Exchanger[E]) describe() (*object.Object, error) {
	if e.New == nil || e.TryExchange == nil && e.Exchange == nil {
		return nil, errors.New("an Exchanger needs New, and TryExchange or Exchange")
	}
	b := newBuilder(object.Exchanger, e.New)
	if e.TryExchange != nil {
		b.add(object.Op{Name: "TryExchange", Action: object.Exchange}, func(_ context.Context, x E, item int) (int, bool) {
			return e.TryExchange(x, item)
		})
	}
	if e.Exchange != nil {
		b.add(object.Op{Name: "Exchange", Action: object.Exchange, Waits: true}, func(ctx context.Context, x E, item int) (int, bool) {
			item, err := e.Exchange(x, ctx, item)
			return item, err == nil
		})
	}
	return b.Object, nil
}
