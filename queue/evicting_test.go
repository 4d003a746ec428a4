package queue_test

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
)

func TestEvictingKeepsTheNewest(t *testing.T) {
	for capacity := range 6 {
		q := queue.NewRing[int](capacity)
		var want []int
		for i := 1; i <= 30; i++ {
			if i%7 == 0 && len(want) > 0 {
				q.TryDequeue()
				want = want[1:]
			}
			wantOldest := 0
			if want = append(want, i); len(want) > capacity {
				wantOldest, want = want[0], want[1:]
			}
			if oldest, evicted, err := q.EnqueueEvicting(i); oldest != wantOldest || evicted != (wantOldest != 0) || err != nil {
				t.Fatalf("capacity %d: EnqueueEvicting(%d) = %d, %v, %v", capacity, i, oldest, evicted, err)
			}
		}
		q.Close()
		if _, evicted, err := q.EnqueueEvicting(0); evicted || err != queue.ErrClosed {
			t.Errorf("capacity %d, closed: evicted %v, error %v", capacity, evicted, err)
		}
		if got := remaining(q); !slices.Equal(got, want) {
			t.Errorf("capacity %d: left %v, want %v", capacity, got, want)
		}
	}
}

func TestEvictingPassesParkedProducers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := queue.NewRing[int](1)
		for v := 1; v <= 3; v++ {
			go q.Enqueue(t.Context(), v)
			synctest.Wait()
		}
		oldest, _, _ := q.EnqueueEvicting(4)
		if got := fmt.Sprint(oldest, remaining(q)); got != "1 [4 2 3]" {
			t.Errorf("evicted and left: %s", got)
		}
	})
}

// The ring never looks empty in between, and nothing is evicted once there is room.
func TestEvictingIsOneStep(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := queue.NewWrappingRing[int](1)
		send(t, q, 1)
		var taken int
		t.Go(func() { taken, _ = q.TryDequeue() })
		oldest, _, _ := q.EnqueueEvicting(2)
		t.Wait()
		t.Outcomef("evicted %d, took %d, left %v", oldest, taken, remaining(q))
	}, stress.Outcomes("evicted 1, took 2, left []", "evicted 0, took 1, left [2]"))
}

func TestEvictingRacesWithEvictingAndClose(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := queue.NewWrappingRing[int](1)
		send(t, q, 1)
		var other int
		t.Go(func() {
			other, _, _ = q.EnqueueEvicting(2)
			q.Close()
		})
		oldest, _, err := q.EnqueueEvicting(3)
		t.Wait()
		t.Outcomef("%d %d %v %v", other, oldest, err, remaining(q))
	}, stress.Outcomes("1 2 <nil> [3]", "3 1 <nil> [2]", "1 0 queue: closed [2]"))
}

func TestEvictingUnderLoad(t *testing.T) {
	structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
		q, each := queue.NewRing[structtest.Parcel](3), items/goroutines
		ledger := structtest.NewLedger(t, goroutines, each)
		drained := make(chan struct{})
		go func() {
			defer close(drained)
			for p := range q.All(t.Context()) {
				ledger.Receive(p)
			}
		}()
		structtest.Together(goroutines, func(id int) {
			for i := range each {
				if oldest, evicted, _ := q.EnqueueEvicting(structtest.NewParcel(id, i)); evicted {
					ledger.Receive(oldest)
				}
			}
		})
		q.Close()
		<-drained
	})
}
