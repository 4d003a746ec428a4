package queue_test

import (
	"slices"
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

type lockFree[T any] interface {
	TryEnqueue(T) bool
	TryDequeue() (T, bool)
}

func eachLockFree[T any](t *testing.T, test func(t *testing.T, newQueue func(items int) lockFree[T])) {
	t.Run("MichaelScott", func(t *testing.T) {
		test(t, func(int) lockFree[T] { return queue.NewMichaelScott[T]() })
	})
	t.Run("HerlihyWing", func(t *testing.T) {
		test(t, func(items int) lockFree[T] { return queue.NewHerlihyWing[T](items) })
	})
}

func checkLockFree(t *testing.T, body func(*stress.T, lockFree[int]), options ...stress.Option) {
	eachLockFree(t, func(t *testing.T, newQueue func(int) lockFree[int]) {
		stress.Run(t, func(t *stress.T) { body(t, newQueue(4)) }, options...)
	})
}

func takeAll(take func() (int, bool)) (items []int) {
	for v, ok := take(); ok; v, ok = take() {
		items = append(items, v)
	}
	return items
}

func pollFor(take func() (int, bool)) int {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		if v, ok := take(); ok {
			return v
		}
	}
}

// Compass, Fig. 1: after the flag, the queue cannot look empty.
func TestCompassMessagePassingThroughALockFreeQueue(t *testing.T) {
	checkLockFree(t, func(t *stress.T, q lockFree[int]) {
		var flag vmem.Bool
		t.Go(func() {
			q.TryEnqueue(41)
			q.TryEnqueue(42)
			flag.Store(true, vmem.Release)
		})
		t.Go(func() { q.TryDequeue() })
		t.Go(func() {
			var b vmem.Backoff
			for b.Reset(); !flag.Load(vmem.Acquire); b.Spin() {
			}
			v, _ := q.TryDequeue()
			t.Outcomef("%d", v)
		})
	}, stress.Outcomes("41", "42"))
}

// Compass, §3.2: one producer and one consumer copy an array in order.
func TestCompassArrayCopyThroughALockFreeQueue(t *testing.T) {
	checkLockFree(t, func(t *stress.T, q lockFree[int]) {
		t.Go(func() {
			for _, v := range []int{1, 2, 3} {
				q.TryEnqueue(v)
			}
		})
		t.Outcomef("%d %d %d", pollFor(q.TryDequeue), pollFor(q.TryDequeue), pollFor(q.TryDequeue))
	}, stress.Outcomes("1 2 3"))
}

func TestLockFreeQueuesLoseAndRepeatNothing(t *testing.T) {
	want := []int{1, 2}
	if stress.Deep() {
		want = append(want, 3)
	}
	checkLockFree(t, func(t *stress.T, q lockFree[int]) {
		got := make([]int, len(want))
		for i, v := range want {
			t.Go(func() {
				q.TryEnqueue(v)
				got[i], _ = q.TryDequeue()
			})
		}
		t.Wait()
		got = append(got, takeAll(q.TryDequeue)...)
		got = slices.DeleteFunc(got, func(v int) bool { return v == 0 })
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("dequeued %v, want %v", got, want)
		}
	})
}

// The queue is never empty here, though a single scan could miss both items.
func TestLockFreeQueuesAreNotEmptyWhileItemsTurnOver(t *testing.T) {
	checkLockFree(t, func(t *stress.T, q lockFree[int]) {
		q.TryEnqueue(1)
		t.Go(func() {
			q.TryEnqueue(2)
			q.TryDequeue()
		})
		v, _ := q.TryDequeue()
		t.Outcomef("%d", v)
	}, stress.Outcomes("1", "2"), stress.Models("sc", "tso"))
}

// A thread whose item was taken need not see the taker's own item yet. Compass's
// rule for empty results allows that. The native back end is stronger than the
// orders ask, and never shows it.
func TestHerlihyWingLooksEmptyOnlyOnRelaxedMemory(t *testing.T) {
	enqueueThenDequeue := func(t *stress.T) {
		q := queue.NewHerlihyWing[int](2)
		for range 2 {
			t.Go(func() {
				q.TryEnqueue(1)
				_, ok := q.TryDequeue()
				t.Outcomef("%t", ok)
			})
		}
	}
	t.Run("relaxed", func(t *testing.T) {
		stress.Run(t, enqueueThenDequeue, stress.Outcomes("true", "false"), stress.Models("rc11"))
	})
	t.Run("strong", func(t *testing.T) {
		stress.Run(t, enqueueThenDequeue, stress.Outcomes("true"), stress.Models("tso", "sc"))
	})
}

func TestHerlihyWingAcceptsExactlyItsCapacity(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := queue.NewHerlihyWing[int](1)
		var accepted [2]bool
		for i := range accepted {
			t.Go(func() { accepted[i] = q.TryEnqueue(i) })
		}
		t.Wait()
		t.Outcomef("%v %v", accepted, takeAll(q.TryDequeue))
	}, stress.Outcomes("[true false] [0]", "[false true] [1]"))
}

// In the next two tests each thread marks a relaxed cell before its call, and
// whichever call came second must see the other's mark.
func TestMichaelScottOrdersEnqueuers(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := queue.NewMichaelScott[int]()
		var marks [3]vmem.Bool
		var saw [3][3]bool
		for i := range marks {
			t.Go(func() {
				marks[i].Store(true, vmem.Relaxed)
				q.TryEnqueue(i)
				for j := range marks {
					saw[i][j] = marks[j].Load(vmem.Relaxed)
				}
			})
		}
		t.Wait()
		order := takeAll(q.TryDequeue)
		for place, later := range order {
			for _, earlier := range order[:place] {
				if !saw[later][earlier] {
					t.Errorf("enqueuer %d did not see the earlier enqueuer %d", later, earlier)
				}
			}
		}
	})
}

func TestMichaelScottOrdersDequeuers(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := queue.NewMichaelScott[int]()
		q.TryEnqueue(1)
		q.TryEnqueue(2)
		var marks [2]vmem.Bool
		for i := range marks {
			t.Go(func() {
				marks[i].Store(true, vmem.Relaxed)
				if v, _ := q.TryDequeue(); v == 2 {
					t.Outcomef("%t", marks[1-i].Load(vmem.Relaxed))
				}
			})
		}
	}, stress.Outcomes("true"))
}
