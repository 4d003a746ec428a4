package queue_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/queue"
)

func TestSlotRingHoldsExactlyItsCapacityInOrder(t *testing.T) {
	for _, capacity := range []int{1, 2, 3, 8} {
		q := queue.NewSlotRing[int](capacity)
		for lap := range 3 {
			var want []int
			for v := 10 * lap; q.TryEnqueue(v); v++ {
				want = append(want, v)
			}
			if got := takeAll(q.TryDequeue); len(want) != capacity || q.Cap() != capacity || !slices.Equal(got, want) {
				t.Errorf("at capacity %d, %v went in and %v came out", capacity, want, got)
			}
		}
	}
}

func TestSlotRingUnderLoad(t *testing.T) {
	structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
		q, senders := queue.NewSlotRing[structtest.Parcel](3), goroutines/2
		ledger := structtest.NewLedger(t, senders, items/senders)
		structtest.Together(goroutines, func(id int) {
			due := make([]int, senders)
			for number := range items / senders {
				if id < senders {
					q.Enqueue(t.Context(), structtest.NewParcel(id, number))
					continue
				}
				p, _ := q.Dequeue(t.Context())
				if ledger.Receive(p); p.Number < due[p.Sender] {
					t.Errorf("%v came late", p)
				}
				due[p.Sender] = p.Number + 1
			}
		})
	})
}

// The bubble's clock advances only while every goroutine is asleep.
func TestSlotRingSleepsUntilItsDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		empty, full := queue.NewSlotRing[int](1), queue.NewSlotRing[int](1)
		full.TryEnqueue(1)
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		var errs [4]error
		structtest.Together(2, func(id int) {
			if id == 0 {
				_, errs[0] = empty.Dequeue(ctx)
			} else {
				errs[1] = full.Enqueue(ctx, 2)
			}
		})
		errs[2] = empty.Enqueue(ctx, 3)
		_, errs[3] = full.Dequeue(ctx)
		for i, err := range errs {
			if !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("call %d gave %v", i, err)
			}
		}
		if left := append(takeAll(empty.TryDequeue), takeAll(full.TryDequeue)...); !slices.Equal(left, []int{1}) {
			t.Errorf("the queues hold %v, want [1]", left)
		}
	})
}

func TestSlotRingKeepsAndAllocatesNothing(t *testing.T) {
	q := queue.NewSlotRing[*structtest.Big](40)
	structtest.LetsGo(t, func(v *structtest.Big) { q.TryEnqueue(v) }, q.TryDequeue)
	structtest.AllocatesNothing(t, func() {
		q.Enqueue(t.Context(), nil)
		q.Dequeue(t.Context())
	})
}

func TestSlotRingMisuseIsNamed(t *testing.T) {
	structtest.Panics(t, "at least 1", func() { queue.NewSlotRing[int](0) })
	structtest.Panics(t, "NewSlotRing", func() { new(queue.SlotRing[int]).TryEnqueue(1) })
	structtest.Panics(t, "NewSlotRing", func() { new(queue.SlotRing[int]).Dequeue(t.Context()) })
}
