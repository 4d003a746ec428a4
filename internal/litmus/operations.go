package litmus

import (
	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

var updates = map[string]graph.Function{
	"=": graph.Set, "+": graph.Add, "-": graph.Add, "&": graph.And, "|": graph.Or, "^": graph.Xor,
}

// oneWay keeps the half of an order that means something to a load or a store.
// C forbids a releasing load, but herd7 runs it as a relaxed one.
func oneWay(order, kept, dropped graph.Order) graph.Order {
	switch order {
	case graph.AcqRel:
		return kept
	case dropped:
		return graph.Relaxed
	}
	return order
}

func readOp(location int, order graph.Order) graph.Op {
	return graph.Op{Kind: graph.Read, Loc: graph.Loc(location), Order: oneWay(order, graph.Acquire, graph.Release)}
}

func writeOp(location int, order graph.Order) graph.Op {
	return graph.Op{Kind: graph.Write, Loc: graph.Loc(location), Order: oneWay(order, graph.Release, graph.Acquire)}
}

func updateOp(n *syntax.Node) graph.Op {
	op := graph.Op{Kind: graph.Read, Loc: graph.Loc(n.Index), Order: n.Order, Apply: updates[n.Operator], Narrow: true}
	if n.Kind == syntax.CompareExchange {
		op.If, op.Apply, op.FailOrder = graph.IfEqual, graph.Set, oneWay(n.FailOrder, graph.Acquire, graph.Release)
	}
	return op
}

// operators are C's on 32-bit integers, except that overflow wraps. The second
// result is false where C gives an operation no meaning.
var operators = map[string]func(x, y int32) (int32, bool){
	"+":  func(x, y int32) (int32, bool) { return x + y, true },
	"-":  func(x, y int32) (int32, bool) { return x - y, true },
	"*":  func(x, y int32) (int32, bool) { return x * y, true },
	"/":  func(x, y int32) (int32, bool) { return x / (y | truth(y == 0)), y != 0 },
	"%":  func(x, y int32) (int32, bool) { return x % (y | truth(y == 0)), y != 0 },
	"&":  func(x, y int32) (int32, bool) { return x & y, true },
	"|":  func(x, y int32) (int32, bool) { return x | y, true },
	"^":  func(x, y int32) (int32, bool) { return x ^ y, true },
	"<<": func(x, y int32) (int32, bool) { return x << uint32(y), uint32(y) < 32 },
	">>": func(x, y int32) (int32, bool) { return x >> uint32(y), uint32(y) < 32 },
	"==": func(x, y int32) (int32, bool) { return truth(x == y), true },
	"!=": func(x, y int32) (int32, bool) { return truth(x != y), true },
	"<":  func(x, y int32) (int32, bool) { return truth(x < y), true },
	"<=": func(x, y int32) (int32, bool) { return truth(x <= y), true },
	">":  func(x, y int32) (int32, bool) { return truth(x > y), true },
	">=": func(x, y int32) (int32, bool) { return truth(x >= y), true },
}

func truth(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// word is a value as the graph stores it.
func word(value int32) uint64 { return uint64(uint32(value)) }
