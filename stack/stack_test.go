package stack

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/internal/structtest"
	"github.com/viewfront/viewfront/internal/wait"
)

func TestStacksFollowASlice(t *testing.T) {
	eachStack(t, func(t *testing.T, newStack func() lifo[any]) {
		random := rand.New(rand.NewPCG(1, 2))
		s, want := newStack(), []any{}
		for range 60 {
			for i := range random.IntN(600) {
				v := []any{nil, 0, i, "text", [3]int{i}}[random.IntN(5)]
				s.Push(v)
				want = append(want, v)
			}
			for range random.IntN(700) {
				got, ok := s.Pop()
				last := len(want) - 1
				if ok != (last >= 0) || ok && got != want[last] {
					t.Fatalf("Pop gave %v, %t at length %d", got, ok, len(want))
				}
				want = want[:max(last, 0)]
			}
		}
	})
}

// Each goroutine pops only after it has pushed, so no Pop may find the stack empty.
func TestStacksUnderLoad(t *testing.T) {
	eachStack(t, func(t *testing.T, newStack func() lifo[structtest.Parcel]) {
		structtest.EachLoad(t, func(t *testing.T, goroutines, items int) {
			s, each := newStack(), items/goroutines
			ledger := structtest.NewLedger(t, goroutines, each)
			structtest.Together(goroutines, func(id int) {
				for next := 0; next < each; {
					run := min(1+next%5, each-next)
					for range run {
						s.Push(structtest.NewParcel(id, next))
						next++
					}
					for range run {
						p, ok := s.Pop()
						if !ok {
							t.Error("Pop found the stack empty")
							return
						}
						ledger.Receive(p)
					}
				}
			})
		})
	})
}

// A push that has announced itself is met by the next Pop, which has lost no race.
func TestPopAcceptsAnInvitation(t *testing.T) {
	if !wait.Native {
		t.Skip("there are no invitations under the tag vmem")
	}
	var s Elimination[int]
	s.Push(1)
	var partner sync.WaitGroup
	partner.Go(func() { s.meeting.Exchange(t.Context(), request[int]{2, true}) })
	for s.Eliminated() == 0 {
		runtime.Gosched()
		s.announce(pushing)
		if v, _ := s.Pop(); v == 1 {
			s.Push(1)
		} else if v != 2 || s.Eliminated() != 1 {
			t.Fatalf("popped %d, and counted %d eliminations", v, s.Eliminated())
		}
	}
	partner.Wait()
	if left := drain(&s); !slices.Equal(left, []int{1}) {
		t.Errorf("left %v, want [1]", left)
	}
}

func TestStacksLetGoOfItems(t *testing.T) {
	eachStack(t, func(t *testing.T, newStack func() lifo[*structtest.Big]) {
		s := newStack()
		structtest.LetsGo(t, s.Push, s.Pop)
	})
}

func TestStackMemoryFollowsLength(t *testing.T) {
	eachStack(t, func(t *testing.T, newStack func() lifo[int]) {
		s := newStack()
		structtest.Shrinks(t, s.Push, s.Pop)
	})
}

func TestEliminationReusesNodes(t *testing.T) {
	var s Elimination[int]
	structtest.AllocatesNothing(t, func() {
		for i := range 100 {
			s.Push(i)
		}
		for range 100 {
			s.Pop()
		}
	})
}
