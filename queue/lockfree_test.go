package queue_test

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/queue"
)

func TestLockFreeQueuesCarryAnyItemInOrder(t *testing.T) {
	items := []any{nil, 0, "", [3]string{"a", "b", "c"}, (*int)(nil)}
	eachLockFree(t, func(t *testing.T, newQueue func(int) lockFree[any]) {
		q := newQueue(len(items))
		for _, v := range items {
			if !q.TryEnqueue(v) {
				t.Fatalf("%v was refused", v)
			}
		}
		for _, want := range items {
			if got, ok := q.TryDequeue(); !ok || got != want {
				t.Fatalf("got %v, %t, want %v", got, ok, want)
			}
		}
		if got, ok := q.TryDequeue(); ok {
			t.Errorf("got %v from an empty queue", got)
		}
	})
}

func TestHerlihyWingDoesNotReuseSlots(t *testing.T) {
	q := queue.NewHerlihyWing[int](3)
	accepted := 0
	for q.TryEnqueue(1) {
		q.TryDequeue()
		accepted++
	}
	if accepted != 3 || q.Cap() != 3 {
		t.Errorf("accepted %d items with Cap %d, want 3", accepted, q.Cap())
	}
	structtest.Panics(t, "capacity must be at least 1", func() { queue.NewHerlihyWing[int](0) })
}

// Each goroutine dequeues only after it has enqueued, so none may find the queue
// empty, and it must get each sender's items in order.
func TestLockFreeQueuesUnderLoad(t *testing.T) {
	eachLockFree(t, func(t *testing.T, newQueue func(int) lockFree[structtest.Parcel]) {
		structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
			q, each := newQueue(items), items/goroutines
			ledger := structtest.NewLedger(t, goroutines, each)
			structtest.Together(goroutines, func(id int) {
				oldestDue := make([]int, goroutines)
				for i := range each {
					q.TryEnqueue(structtest.NewParcel(id, i))
					p, ok := q.TryDequeue()
					if !ok || p.Number < oldestDue[p.Sender] {
						t.Errorf("got %v, %t when %d was due", p, ok, oldestDue[p.Sender])
						return
					}
					oldestDue[p.Sender] = p.Number + 1
					ledger.Receive(p)
				}
			})
		})
	})
}

func TestLockFreeQueuesLetGoOfItems(t *testing.T) {
	eachLockFree(t, func(t *testing.T, newQueue func(int) lockFree[*structtest.Big]) {
		q := newQueue(100)
		structtest.LetsGo(t, func(v *structtest.Big) { q.TryEnqueue(v) }, q.TryDequeue)
	})
}

func TestMichaelScottMemoryFollowsLength(t *testing.T) {
	q := queue.NewMichaelScott[int]()
	structtest.Shrinks(t, func(v int) { q.TryEnqueue(v) }, q.TryDequeue)
}

func TestDequeFollowsASlice(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, q := range []*queue.Deque[any]{
		queue.NewDeque[any](), queue.NewUnfencedDeque[any](),
		queue.ShrinkDeque(queue.NewDeque[any](), 1), queue.ShrinkDeque(queue.NewDeque[any](), 3),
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
	run := func(newDeque func() *queue.Deque[structtest.Parcel]) func(*testing.T, int, int) {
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
	t.Run("fenced", func(t *testing.T) { structtest.EachLoad(t, run(queue.NewDeque[structtest.Parcel])) })
	t.Run("unfenced", func(t *testing.T) { structtest.EachLoad(t, run(queue.NewUnfencedDeque[structtest.Parcel])) })
}

// ownDeque pushes runs of every length up to a few blocks, and pops what is left
// of each.
func ownDeque(q *queue.Deque[structtest.Parcel], ledger *structtest.Ledger, items int) {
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
