package spec

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// mostKeys is far more than a search can exhaust, and keeps a state comparable.
const mostKeys = 8

// contents is the state of a set or a map: the value of each key, or 0.
type contents [mostKeys]int

func (c contents) len() (n int) {
	for _, value := range c {
		if value != 0 {
			n++
		}
	}
	return n
}

// Set describes a set of ints, of type S. It needs New, Add and Contains.
type Set[S any] struct {
	New      func() S
	Add      func(S, int) bool // false if the key was there
	Remove   func(S, int) bool // false if it was not
	Contains func(S, int) bool
	Len      func(S) int

	// Keys are those that scenarios use, at most 8. The default is 1 and 2.
	// Choose some that collide, to test a hash table's chains.
	Keys []int
}

func (s Set[S]) describe() (*object.Object, error) {
	if s.New == nil || s.Add == nil || s.Contains == nil {
		return nil, errors.New("a Set needs New, Add and Contains")
	}
	b, keys, err := newCollection(object.Set, s.New, s.Keys)
	for slot, key := range keys {
		add := func(name string, run func(S, int) bool, model func(old int) (next int, result bool)) *object.Op {
			if run == nil {
				return nil
			}
			return b.addKeyed(fmt.Sprintf("%s(%d)", name, key), slot,
				func(x S, _ int) any { return run(x, key) },
				func(old, _ int) (int, any) { return model(old) })
		}
		add("Add", s.Add, func(old int) (int, bool) { return 1, old == 0 })
		add("Remove", s.Remove, func(old int) (int, bool) { return 0, old != 0 })
		b.Final = append(b.Final, add("Contains", s.Contains, func(old int) (int, bool) { return old, old != 0 }))
	}
	b.addLen(s.Len)
	return b.Object, err
}

// Map describes a map from int to int, of type M. It needs New, Load, and Store,
// LoadOrStore or Swap. The functions mean what the methods of [sync.Map] do.
//
// Each call that stores has a value of its own: 10, 20 and so on. A
// CompareAndSwap expects 10. A scenario names a call by its key, as in "Store(1)".
type Map[M any] struct {
	New            func() M
	Load           func(m M, key int) (value int, ok bool)
	Store          func(m M, key, value int)
	Delete         func(m M, key int)
	LoadOrStore    func(m M, key, value int) (actual int, loaded bool)
	LoadAndDelete  func(m M, key int) (value int, loaded bool)
	Swap           func(m M, key, value int) (previous int, loaded bool)
	CompareAndSwap func(m M, key, old, new int) (swapped bool)
	Len            func(M) int

	Keys []int // as for a [Set]
}

// lookup is a map's answer. The value that comes with false is compared only
// where it means something.
type lookup struct {
	value int
	found bool
}

func (l lookup) String() string { return fmt.Sprintf("%d, %t", l.value, l.found) }

func ifFound(value int, found bool) lookup {
	if !found {
		return lookup{}
	}
	return lookup{value, true}
}

// valueStep sets a map's values apart from its keys in a report.
const valueStep = 10

func (m Map[M]) describe() (*object.Object, error) {
	if m.New == nil || m.Load == nil || m.Store == nil && m.LoadOrStore == nil && m.Swap == nil {
		return nil, errors.New("a Map needs New, Load, and Store, LoadOrStore or Swap")
	}
	b, keys, err := newCollection(object.Map, m.New, m.Keys)
	for slot, key := range keys {
		m.addOperations(b, slot, key)
	}
	b.addLen(m.Len)
	return b.Object, err
}

func (m Map[M]) addOperations(b builder[M], slot, key int) {
	add := func(name string, run func(x M, value int) any, model func(old, value int) (int, any)) *object.Op {
		return b.addKeyed(fmt.Sprintf("%s(%d)", name, key), slot, run, model)
	}
	storing := func(op *object.Op, format string) {
		op.WithItem = func(item int) string { return fmt.Sprintf(format, key, item*valueStep) }
	}
	b.Final = append(b.Final, add("Load",
		func(x M, _ int) any { return ifFound(m.Load(x, key)) },
		func(old, _ int) (int, any) { return old, lookup{old, old != 0} }))
	if m.Store != nil {
		storing(add("Store",
			func(x M, value int) any { m.Store(x, key, value); return struct{}{} },
			func(_, value int) (int, any) { return value, struct{}{} }), "Store(%d, %d)")
	}
	if m.Delete != nil {
		add("Delete",
			func(x M, _ int) any { m.Delete(x, key); return struct{}{} },
			func(_, _ int) (int, any) { return 0, struct{}{} })
	}
	if m.LoadOrStore != nil {
		storing(add("LoadOrStore",
			func(x M, value int) any {
				actual, loaded := m.LoadOrStore(x, key, value)
				return lookup{actual, loaded}
			},
			func(old, value int) (int, any) {
				if old != 0 {
					value = old
				}
				return value, lookup{value, old != 0}
			}), "LoadOrStore(%d, %d)")
	}
	if m.LoadAndDelete != nil {
		add("LoadAndDelete",
			func(x M, _ int) any { return ifFound(m.LoadAndDelete(x, key)) },
			func(old, _ int) (int, any) { return 0, lookup{old, old != 0} })
	}
	if m.Swap != nil {
		storing(add("Swap",
			func(x M, value int) any { return ifFound(m.Swap(x, key, value)) },
			func(old, value int) (int, any) { return value, lookup{old, old != 0} }), "Swap(%d, %d)")
	}
	if m.CompareAndSwap != nil {
		storing(add("CompareAndSwap",
			func(x M, value int) any { return m.CompareAndSwap(x, key, valueStep, value) },
			func(old, value int) (int, any) {
				if old != valueStep {
					return old, false
				}
				return value, true
			}), "CompareAndSwap(%d, "+strconv.Itoa(valueStep)+", %d)")
	}
}

func newCollection[O any](kind object.Kind, create func() O, keys []int) (builder[O], []int, error) {
	b := newBuilder(kind, create)
	b.Initial = func() any { return contents{} }
	if len(keys) == 0 {
		keys = []int{1, 2}
	}
	if len(keys) > mostKeys || len(slices.Compact(slices.Sorted(slices.Values(keys)))) < len(keys) {
		return b, nil, fmt.Errorf("the Keys of a %s must be distinct, and at most %d", kind, mostKeys)
	}
	return b, keys, nil
}

// addKeyed adds an operation that reads or changes one slot of the contents.
func (b builder[O]) addKeyed(name string, slot int, run func(x O, value int) any, model func(old, value int) (next int, result any)) *object.Op {
	op := &object.Op{
		Name: name,
		Run: func(_ context.Context, instance any, _, item int) object.Result {
			return object.Result{OK: true, Custom: run(instance.(O), item*valueStep)}
		},
		Model: func(state any, item int) object.Behaviour {
			next := state.(contents)
			var result any
			next[slot], result = model(next[slot], item*valueStep)
			return object.Gives(next, result)
		},
	}
	b.Ops = append(b.Ops, op)
	return op
}

func (b builder[O]) addLen(length func(O) int) {
	if length != nil {
		op := variant("Len()", length, func(c contents) (contents, int) { return c, c.len() })
		op.PassesNoData = true
		b.Ops, b.Final = append(b.Ops, &op), append(b.Final, &op)
	}
}
