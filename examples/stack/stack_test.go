package stack

import (
	"testing"

	"github.com/viewfront/viewfront/stress/spec"
)

func TestIsAStack(t *testing.T) {
	stack := spec.Stack[*Stack[int]]{
		New:  func() *Stack[int] { return new(Stack[int]) },
		Push: (*Stack[int]).Push,
		Pop:  (*Stack[int]).Pop,
	}
	spec.Check(t, stack, spec.Recommended, spec.UpTo{Threads: 2, Calls: 4})
}
