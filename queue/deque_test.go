package queue_test

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/vmem"
)

// stealable is what Deque and ChaseLev have in common.
type stealable[T any] interface {
	Push(T)
	Pop() (T, bool)
	Steal() (T, bool)
	Len() int
}

// boxing passes values through a ChaseLev. The simulator watches each box, so a
// push that does not publish it is a data race.
type boxing[T any] struct{ *queue.ChaseLev[vmem.Plain[T]] }

func (q boxing[T]) Push(v T) {
	box := new(vmem.Plain[T])
	box.Set(v)
	q.ChaseLev.Push(box)
}

func (q boxing[T]) Pop() (T, bool)   { return opened(q.ChaseLev.Pop()) }
func (q boxing[T]) Steal() (T, bool) { return opened(q.ChaseLev.Steal()) }

func opened[T any](box *vmem.Plain[T], ok bool) (v T, _ bool) {
	if ok {
		v = box.Get()
	}
	return v, ok
}

// eachDeque runs test on every kind of deque, shrunk to so many slots unless that is 0.
func eachDeque[T any](t *testing.T, slots int, test func(t *testing.T, newDeque func() stealable[T], fenced bool)) {
	linked := func(create func() *queue.Deque[T]) func() stealable[T] {
		return func() stealable[T] {
			if slots == 0 {
				return create()
			}
			return queue.ShrinkDeque(create(), slots)
		}
	}
	circular := func(create func() *queue.ChaseLev[vmem.Plain[T]]) func() stealable[T] {
		return func() stealable[T] {
			if slots == 0 {
				return boxing[T]{create()}
			}
			return boxing[T]{queue.ShrinkChaseLev(create(), slots)}
		}
	}
	t.Run("fenced", func(t *testing.T) { test(t, linked(queue.NewDeque[T]), true) })
	t.Run("unfenced", func(t *testing.T) { test(t, linked(queue.NewUnfencedDeque[T]), false) })
	t.Run("ChaseLev", func(t *testing.T) { test(t, circular(queue.NewChaseLev[vmem.Plain[T]]), true) })
	t.Run("ChaseLev-unfenced", func(t *testing.T) { test(t, circular(queue.NewUnfencedChaseLev[vmem.Plain[T]]), false) })
}

func TestDequeFollowsASlice(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, q := range []stealable[any]{
		queue.NewDeque[any](), queue.NewUnfencedDeque[any](),
		queue.ShrinkDeque(queue.NewDeque[any](), 1), queue.ShrinkDeque(queue.NewDeque[any](), 3),
		boxing[any]{queue.NewChaseLev[vmem.Plain[any]]()}, boxing[any]{queue.ShrinkChaseLev(queue.NewUnfencedChaseLev[vmem.Plain[any]](), 1)},
	} {
		var want []any
		for range 3000 {
			call := random.IntN(4)
			for i := range random.IntN(1 << random.IntN(7)) {
				var got, due any
				var ok bool
				wasEmpty := len(want) == 0
				switch call {
				case 0:
					if got, ok = q.Pop(); !wasEmpty {
						due, want = want[len(want)-1], want[:len(want)-1]
					}
				case 1:
					if got, ok = q.Steal(); !wasEmpty {
						due, want = want[0], want[1:]
					}
				default:
					want = append(want, []any{nil, random.Int(), [2]int{i}}[i%3])
					q.Push(want[len(want)-1])
					continue
				}
				if got != due || ok == wasEmpty || q.Len() != len(want) {
					t.Fatalf("call %d gave %v, %t and Len %d, want %v and %d", call, got, ok, q.Len(), due, len(want))
				}
			}
		}
	}
}

func TestDequeUnderLoad(t *testing.T) {
	run := func(newDeque func() stealable[structtest.Parcel]) func(*testing.T, int, int) {
		return func(t *testing.T, goroutines, items int) {
			q, ledger := newDeque(), structtest.NewLedger(t, 1, items)
			var finished atomic.Bool
			structtest.Together(goroutines, func(id int) {
				if id == 0 {
					ownDeque(q, ledger, items)
					finished.Store(true)
				}
				for oldestDue := 0; !finished.Load(); runtime.Gosched() {
					for p, ok := q.Steal(); ok; p, ok = q.Steal() {
						if p.Number < oldestDue {
							t.Errorf("stole %d after %d", p.Number, oldestDue-1)
						}
						oldestDue = p.Number + 1
						ledger.Receive(p)
					}
				}
			})
		}
	}
	eachDeque(t, 0, func(t *testing.T, newDeque func() stealable[structtest.Parcel], _ bool) {
		structtest.EachLoad(t, run(newDeque))
	})
}

// ownDeque pushes runs of every length up to a few blocks, and pops what is left
// of each.
func ownDeque(q stealable[structtest.Parcel], ledger *structtest.Ledger, items int) {
	random := rand.New(rand.NewPCG(5, 6))
	for next := 0; next < items; {
		for range min(1+random.IntN(1<<random.IntN(12)), items-next) {
			q.Push(structtest.NewParcel(0, next))
			next++
		}
		if random.IntN(8) == 0 {
			runtime.Gosched()
		}
		for p, ok := q.Pop(); ok; p, ok = q.Pop() {
			ledger.Receive(p)
		}
	}
}

func TestDequeLetsGoOfItemsAndBlocks(t *testing.T) {
	items, blocks := queue.NewDeque[*structtest.Big](), queue.NewDeque[int]()
	structtest.LetsGo(t, items.Push, items.Pop)
	structtest.LetsGo(t, items.Push, items.Steal)
	structtest.Shrinks(t, blocks.Push, blocks.Pop)
	structtest.Shrinks(t, blocks.Push, blocks.Steal)
}

func TestDequeCrossesABlockBoundaryWithoutAllocating(t *testing.T) {
	q := queue.ShrinkDeque(queue.NewDeque[int](), 2)
	q.Push(0)
	structtest.AllocatesNothing(t, func() {
		for v := range 3 {
			q.Push(v)
		}
		for range 3 {
			q.Pop()
		}
	})
}

func TestStealBatchFillsItsBufferOldestFirst(t *testing.T) {
	q := queue.NewDeque[int]()
	for v := range 5 {
		q.Push(v + 1)
	}
	for _, c := range []struct {
		stolen int
		buf    []int
	}{{0, nil}, {3, []int{1, 2, 3}}, {2, []int{4, 5, -1}}, {0, []int{-1}}} {
		buf := slices.Repeat([]int{-1}, len(c.buf))
		if n := q.StealBatch(buf); n != c.stolen || !slices.Equal(buf, c.buf) {
			t.Errorf("stole %d, leaving %v; want %d and %v", n, buf, c.stolen, c.buf)
		}
	}
}

func TestChaseLevCarriesNilAndReusesItsSlots(t *testing.T) {
	q := queue.NewChaseLev[structtest.Big]()
	structtest.LetsGo(t, q.Push, q.Pop)
	q.Push(nil)
	if v, ok := q.Pop(); v != nil || !ok {
		t.Errorf("Pop gave %v, %t, want nil, true", v, ok)
	}
	structtest.AllocatesNothing(t, func() {
		for range 1000 {
			q.Push(nil)
			q.Steal()
		}
	})
}
