package spec

import (
	"errors"
	"sync"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// PerThread describes an object that each thread uses through a handle of its own,
// such as the node of an MCS lock or a record of hazard pointers. The description
// is of the handle, and leaves out New:
//
//	spec.PerThread(NewQueue, (*Queue).Register, spec.Queue[*Handle]{
//		TryEnqueue: (*Handle).TryEnqueue,
//		TryDequeue: (*Handle).TryDequeue,
//	})
//
// The handles are made before any call: one for each thread, and one for the calls
// before and after the threads. For a [Lock], handle returns a [sync.Locker].
func PerThread[O, H any](create func() O, handle func(O) H, description Description[H]) Object {
	return perThread[O, H]{create, handle, description}
}

// A Description is an [Object] whose calls are made on a T, as those of a
// Queue[T] are.
type Description[T any] interface {
	Object
	withNew(func() T) Object
}

type perThread[O, H any] struct {
	create      func() O
	handle      func(O) H
	description Description[H]
}

func (p perThread[O, H]) describe() (*object.Object, error) {
	if p.create == nil || p.handle == nil || p.description == nil {
		return nil, errors.New("a PerThread object needs a constructor, a way to make a handle, and a description")
	}
	o, err := p.description.withNew(func() H { return p.handle(p.create()) }).describe()
	if err == nil {
		o.New = func() any { return p.create() }
		o.Handle = func(shared any) any { return p.handle(shared.(O)) }
	}
	return o, err
}

func (q Queue[Q]) withNew(f func() Q) Object       { q.New = f; return q }
func (s Stack[S]) withNew(f func() S) Object       { s.New = f; return s }
func (d Deque[D]) withNew(f func() D) Object       { d.New = f; return d }
func (e Exchanger[E]) withNew(f func() E) Object   { e.New = f; return e }
func (l Lock) withNew(f func() sync.Locker) Object { l.New = f; return l }
func (l RWLock[L]) withNew(f func() L) Object      { l.New = f; return l }
func (s Semaphore[S]) withNew(f func() S) Object   { s.New = f; return s }
func (s Set[S]) withNew(f func() S) Object         { s.New = f; return s }
func (m Map[M]) withNew(f func() M) Object         { m.New = f; return m }
func (c Counter[C]) withNew(f func() C) Object     { c.New = f; return c }
func (m Model[O]) withNew(f func() O) Object       { m.New = f; return m }
func (c Custom[O, S]) withNew(f func() O) Object   { c.New = f; return c }
