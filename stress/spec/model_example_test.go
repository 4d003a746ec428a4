package spec_test

import (
	"testing"

	"github.com/viewfront/viewfront/stack"
	"github.com/viewfront/viewfront/stress/spec"
)

type pile interface {
	Push(int)
	Pop() (int, bool)
}

type plainPile struct{ items []int }

func (p *plainPile) Push(v int) { p.items = append(p.items, v) }

func (p *plainPile) Pop() (v int, ok bool) {
	if n := len(p.items); n > 0 {
		v, ok, p.items = p.items[n-1], true, p.items[:n-1]
	}
	return v, ok
}

func TestMyPile(t *testing.T) {
	spec.Check(t, spec.Model[pile]{
		New:        func() pile { return stack.NewTreiber[int]() },
		Sequential: func() pile { return new(plainPile) },
		Methods: []spec.Method[pile]{
			spec.DoWith("Push", pile.Push, 1, 2),
			spec.Call("Pop", func(p pile) any { return spec.Results(p.Pop()) }),
		},
	}, spec.Recommended, spec.UpTo{Threads: 2, Calls: 4})
}
