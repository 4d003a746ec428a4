package queue_test

import (
	"testing"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/vmem"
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

func TestZeroLockFreeStructuresNameTheirConstructors(t *testing.T) {
	structtest.Panics(t, "NewMichaelScott", func() { new(queue.MichaelScott[int]).TryEnqueue(1) })
	structtest.Panics(t, "NewMichaelScott", func() { new(queue.MichaelScott[int]).TryDequeue() })
	structtest.Panics(t, "NewHerlihyWing", func() { new(queue.HerlihyWing[int]).TryEnqueue(1) })
	structtest.Panics(t, "NewDeque", func() { new(queue.Deque[int]).Push(1) })
	structtest.Panics(t, "NewChaseLev", func() { new(queue.ChaseLev[int]).Push(nil) })
	for _, take := range []func() (int, bool){
		new(queue.HerlihyWing[int]).TryDequeue, new(queue.Deque[int]).Pop, new(queue.Deque[int]).Steal,
		boxing[int]{new(queue.ChaseLev[vmem.Plain[int]])}.Pop, boxing[int]{new(queue.ChaseLev[vmem.Plain[int]])}.Steal,
	} {
		if v, ok := take(); ok {
			t.Errorf("took %d from a zero value", v)
		}
	}
}
