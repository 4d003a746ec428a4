package source

import (
	"go/ast"
	"go/types"
	"slices"
)

// stateless gives the number of arguments of the calls that keep nothing the
// simulator does not see. Without types, that and the name must identify them.
var stateless = map[string]int{
	"Load": 1, "Store": 2, "Swap": 2, "Add": 2, "And": 2, "Or": 2, "CompareAndSwap": 4, "CompareAndExchange": 4,
	"Get": 0, "Set": 1, "Fence": 1, "Err": 1,
	"Reset": 0, "Spin": 0, "Yield": 0, "Pause": 1, "Gosched": 0,
}

// callsOut reports whether a loop can go round after a call that may have
// changed a variable.
func callsOut(loop ast.Node) (found bool) {
	counted, _ := loop.(*ast.ForStmt)
	ast.PreorderStack(loop, nil, func(n ast.Node, stack []ast.Node) bool {
		if counted != nil && n == counted.Init {
			return false
		}
		if c, ok := n.(*ast.CallExpr); ok && mayKeepState(c) && !leavesLoop(append(stack, n)) {
			found = true
		}
		return !found
	})
	return found
}

func mayKeepState(c *ast.CallExpr) bool {
	name := calledName(c)
	if id, ok := c.Fun.(*ast.Ident); ok && id.Obj != nil {
		return id.Obj.Kind != ast.Typ
	} else if ok && types.Universe.Lookup(name) != nil {
		return slices.Contains([]string{"clear", "copy", "delete"}, name)
	}
	arguments, ok := stateless[name]
	return !ok || arguments != len(c.Args)
}
