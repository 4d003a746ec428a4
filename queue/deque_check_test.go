package queue_test

import (
	"slices"
	"testing"

	"github.com/viewfront/viewfront/queue"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
)

// checkDeques runs body on every kind of deque, with blocks or arrays so short that
// a few items cross or outgrow them.
func checkDeques(t *testing.T, slots int, body func(*stress.T, stealable[int]), options ...stress.Option) {
	eachDeque(t, slots, func(t *testing.T, newDeque func() stealable[int], _ bool) {
		stress.Run(t, func(t *stress.T) { body(t, newDeque()) }, options...)
	})
}

// workAndSteal has the owner follow a script, in which + pushes and - pops, while
// each thief steals so many times. Every item must come out exactly once, and
// reach a thief in the order in which it was pushed.
func workAndSteal(script string, steals ...int) func(*stress.T, stealable[int]) {
	return func(t *stress.T, q stealable[int]) {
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
	checkDeques(t, 2, func(t *stress.T, q stealable[int]) {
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
	crossSteal := func(newDeque func() stealable[int]) func(*stress.T) {
		return func(t *stress.T) {
			deques := [2]stealable[int]{newDeque(), newDeque()}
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
	eachDeque(t, 2, func(t *testing.T, newDeque func() stealable[int], fenced bool) {
		if fenced {
			stress.Run(t, crossSteal(newDeque), stress.Outcomes("1 stolen", "2 stolen"))
		} else {
			stress.Run(t, crossSteal(newDeque), stress.Outcomes("0 stolen", "1 stolen", "2 stolen"), stress.Models("rc11", "tso"))
		}
	})
}

// Smith and Groves, §6: the deque of their Fig. 1 is weakly linearizable under tso,
// which the table of specifications checks, but is not linearizable.
func TestUnfencedChaseLevIsNotLinearizable(t *testing.T) {
	putThenSteal := spec.Scenario{Threads: [][]string{{"Push"}, {"Steal"}}}
	spec.Check(t, describeChaseLev(queue.NewUnfencedChaseLev), spec.Linearizable, putThenSteal,
		stress.Models("tso"), stress.ExpectFault(stress.Spec))
}

func TestStealBatchSharesNoItemWithTheOwner(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		q := queue.ShrinkDeque(queue.NewDeque[int](), 2)
		for v := range 3 {
			q.Push(v + 1)
		}
		loot := make([]int, 3)
		t.Go(func() { loot = loot[:q.StealBatch(loot)] })
		popped := takeAll(q.Pop)
		t.Wait()
		t.Outcomef("%v %v", loot, popped)
	}, stress.Outcomes("[] [3 2 1]", "[1] [3 2]", "[1 2] [3]", "[1 2 3] []"))
}

func TestDequeLenStaysInRange(t *testing.T) {
	checkDeques(t, 2, func(t *stress.T, q stealable[int]) {
		t.Go(func() { t.Outcomef("%d", q.Len()) })
		q.Push(1)
		q.Pop()
		q.Pop()
	}, stress.Outcomes("0", "1"))
}
