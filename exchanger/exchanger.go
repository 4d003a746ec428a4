// Package exchanger provides a meeting point at which goroutines pair up and
// swap values.
package exchanger

import (
	"context"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/vmem"
)

// An Exchanger pairs up any number of goroutines, each of which gets its
// partner's value (Scherer, Lea and Scott, 2005). Use it to swap a full buffer
// for an empty one, or to let opposite operations cancel out.
//
// The zero value is ready. It must not be copied after first use.
type Exchanger[T any] struct {
	arena [8]struct {
		waiting vmem.Pointer[offer[T]]
		_       pad.Line
	}
}

type offer[T any] struct {
	item   vmem.Plain[T]
	reply  vmem.Pointer[offer[T]]
	parker *vmem.Parker
}

// New returns an exchanger at which nobody waits.
func New[T any]() *Exchanger[T] { return new(Exchanger[T]) }

// Exchange waits for a partner, gives it v and returns its value.
func (x *Exchanger[T]) Exchange(ctx context.Context, v T) (got T, err error) {
	if err := vmem.Err(ctx); err != nil {
		return got, err
	}
	if got, ok := x.TryExchange(v); ok {
		return got, nil
	}
	mine := &offer[T]{parker: new(vmem.Parker)}
	mine.item.Set(v)
	if theirs := x.enter(mine); theirs != nil {
		return theirs.item.Get(), nil
	}
	err = mine.parker.Park(ctx)
	if theirs := x.leave(mine); theirs != nil {
		return theirs.item.Get(), nil
	}
	return got, err
}

// TryExchange is Exchange, but gives up after some microseconds.
func (x *Exchanger[T]) TryExchange(v T) (got T, ok bool) {
	mine := new(offer[T])
	mine.item.Set(v)
	theirs := x.enter(mine)
	if theirs == nil {
		var b vmem.Backoff
		for b.Brief() && mine.reply.Load(vmem.Relaxed) == nil {
		}
		if theirs = x.leave(mine); theirs == nil {
			return got, false
		}
	}
	return theirs.item.Get(), true
}

func (x *Exchanger[T]) enter(mine *offer[T]) *offer[T] {
	slot := &x.arena[0].waiting
	for {
		theirs := slot.Load(vmem.Acquire)
		if theirs != nil && theirs.reply.CompareAndSwap(nil, mine, vmem.Release, vmem.Relaxed) {
			slot.CompareAndSwap(theirs, nil, vmem.Relaxed, vmem.Relaxed)
			if theirs.parker != nil {
				theirs.parker.Unpark()
			}
			return theirs
		}
		if slot.CompareAndSwap(theirs, mine, vmem.Release, vmem.Relaxed) {
			return nil
		}
	}
}

func (x *Exchanger[T]) leave(mine *offer[T]) *offer[T] {
	if mine.reply.CompareAndSwap(nil, mine, vmem.Relaxed, vmem.Relaxed) {
		x.arena[0].waiting.CompareAndSwap(mine, nil, vmem.Relaxed, vmem.Relaxed)
		return nil
	}
	return mine.reply.Load(vmem.Acquire)
}
