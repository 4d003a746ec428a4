package stack_test

import (
	"testing"

	"github.com/viewfront/viewfront/internal/spectable"
	"github.com/viewfront/viewfront/stack"
	"github.com/viewfront/viewfront/stress/spec"
)

type describable interface {
	Push(int)
	Pop() (int, bool)
}

func describeStack[S describable](create func() S) spec.Object {
	return spec.Stack[S]{New: create, Push: S.Push, Pop: S.Pop}
}

var specTable = func() spectable.Table {
	const weakMemory = spec.History | spec.AbstractState | spec.PutToTake | spec.Refinement
	check, size := spectable.Check, spectable.Size
	return spectable.Table{
		{Name: "stack.Treiber", Object: describeStack(stack.NewTreiber[int]), Rows: []spectable.Row{
			check(spec.Linearizable, "sc tso", size(3, 5), size(3, 6)),
			check(weakMemory, "rc11", size(3, 4), size(3, 6)),
		}},
		{Name: "stack.Elimination", Object: describeStack(stack.NewElimination[int]), Rows: []spectable.Row{
			check(spec.Linearizable, "sc tso", size(2, 4), size(3, 3)),
			check(weakMemory, "rc11", size(3, 3), size(2, 5)),
		}},
	}
}()

func TestTreiberSpec(t *testing.T)     { specTable.Run(t, "stack.Treiber") }
func TestEliminationSpec(t *testing.T) { specTable.Run(t, "stack.Elimination") }

func TestSpecTableIsInTheManual(t *testing.T) { specTable.MatchManual(t, "stack") }

func FuzzSpec(f *testing.F) { specTable.Fuzz(f, spectable.Size(4, 14)) }
