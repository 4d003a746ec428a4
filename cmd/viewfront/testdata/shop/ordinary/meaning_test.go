package ordinary

import (
	"sync/atomic"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

var nowhere *embedding

// Each statement would panic if a check evaluated more than Go does.
func TestFineMeaning(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		for range nowhere.bytes {
		}

		s := []int{1, 2}
		pop := func() int {
			s = s[:1]
			return 2
		}
		s[len(s)-2] = pop()

		a := &node[int]{next: new(node[int])}
		alias := a
		a.next.item, alias.next = func() (int, *node[int]) { return 1, nil }()

		a.next = a
		a.next.next = func() *node[int] { return nil }()
	})
}

func TestFineSkippedOperands(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var raw atomic.Bool
		t.Go(func() {
			if stress.Simulated() || raw.Load() {
				t.Outcome("skipped")
			} else if raw.Load() {
				t.Outcome("reached")
			}
		})
	}, stress.Outcomes("skipped"))
}

func TestFineRecover(outer *testing.T) {
	stress.Run(outer, func(t *stress.T) {
		var x vmem.Uint32
		for range 3 {
			t.Go(func() {
				defer func() {
					if p := recover(); p != nil {
						outer.Errorf("recovered %v", p)
					}
				}()
				x.Add(1, vmem.Relaxed)
				x.Add(1, vmem.Relaxed)
			})
		}
	})
}
