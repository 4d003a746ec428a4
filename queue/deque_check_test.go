package queue_test

import (
	"slices"
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
)

// checkDeques runs body on both kinds of deque, with blocks so short that a few
// items cross them.
func checkDeques(t *testing.T, slots int, body func(*stress.T, *queue.Deque[int]), options ...stress.Option) {
	check := func(newDeque func() *queue.Deque[int]) func(*testing.T) {
		return func(t *testing.T) {
			stress.Run(t, func(t *stress.T) { body(t, queue.ShrinkDeque(newDeque(), slots)) }, options...)
		}
	}
	t.Run("fenced", check(queue.NewDeque[int]))
	t.Run("unfenced", check(queue.NewUnfencedDeque[int]))
}

// workAndSteal has the owner follow a script, in which + pushes and - pops, while
// each thief steals so many times. Every item must come out exactly once, and
// reach a thief in the order in which it was pushed.
func workAndSteal(script string, steals ...int) func(*stress.T, *queue.Deque[int]) {
	return func(t *stress.T, q *queue.Deque[int]) {
		loot := make([][]int, len(steals))
		for i, times := range steals {
			t.Go(func() {
				for range times {
					if v, ok := q.Steal(); ok {
						loot[i] = append(loot[i], v)
					}
				}
				if !slices.IsSorted(loot[i]) {
					t.Errorf("stole %v", loot[i])
				}
			})
		}
		var pushed, got []int
		for _, step := range script {
			if step == '+' {
				pushed = append(pushed, len(pushed)+1)
				q.Push(len(pushed))
			} else if v, ok := q.Pop(); ok {
				got = append(got, v)
			}
		}
		t.Wait()
		got = slices.Concat(got, slices.Concat(loot...), takeAll(q.Pop))
		if slices.Sort(got); !slices.Equal(got, pushed) {
			t.Errorf("took %v, want %v", got, pushed)
		}
	}
}

func TestDequeOwnerAndThievesRaceForTheLastItems(t *testing.T) {
	checkDeques(t, 2, workAndSteal("++--", 1, 1))
}

func TestDequeGrowsAndShrinksUnderAThief(t *testing.T) {
	checkDeques(t, 1, workAndSteal("+++--+-", 2))
}

func TestDequeReusesSlotsUnderAThief(t *testing.T) {
	steals := []int{2}
	if stress.Deep() {
		steals = []int{2, 2}
	}
	checkDeques(t, 2, workAndSteal("++-+--+-", steals...))
}

func TestDequeThievesDropBlocks(t *testing.T) {
	checkDeques(t, 1, workAndSteal("+++", 2, 1))
}

func TestDequeStealNeverFailsForALostRace(t *testing.T) {
	checkDeques(t, 2, func(t *stress.T, q *queue.Deque[int]) {
		for v := range 3 {
			q.Push(v + 1)
		}
		var stolen [2]int
		for i := range stolen {
			t.Go(func() { stolen[i], _ = q.Steal() })
		}
		popped, _ := q.Pop()
		t.Wait()
		t.Outcomef("%v %d", stolen, popped)
	}, stress.Outcomes("[1 2] 3", "[2 1] 3"))
}

// Two owners each push and then steal from the other. Were both to find nothing,
// a Steal would have missed a Push that had returned.
func TestOnlyTheFencedDequeShowsAPushAtOnce(t *testing.T) {
	crossSteal := func(newDeque func() *queue.Deque[int]) func(*stress.T) {
		return func(t *stress.T) {
			deques := [2]*queue.Deque[int]{newDeque(), newDeque()}
			var stolen [2]int
			for i := range deques {
				t.Go(func() {
					deques[i].Push(1)
					stolen[i], _ = deques[1-i].Steal()
				})
			}
			t.Wait()
			t.Outcomef("%d stolen", stolen[0]+stolen[1])
		}
	}
	t.Run("fenced", func(t *testing.T) {
		stress.Run(t, crossSteal(queue.NewDeque[int]), stress.Outcomes("1 stolen", "2 stolen"))
	})
	t.Run("unfenced", func(t *testing.T) {
		stress.Run(t, crossSteal(queue.NewUnfencedDeque[int]),
			stress.Outcomes("0 stolen", "1 stolen", "2 stolen"), stress.Models("rc11", "tso"))
	})
}

func TestDequeLenStaysInRange(t *testing.T) {
	checkDeques(t, 2, func(t *stress.T, q *queue.Deque[int]) {
		t.Go(func() { t.Outcomef("%d", q.Len()) })
		q.Push(1)
		q.Pop()
		q.Pop()
	}, stress.Outcomes("0", "1"))
}
