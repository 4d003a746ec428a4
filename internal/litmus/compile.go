package litmus

import (
	"fmt"
	"slices"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

// maxOrders bounds the orders of evaluation of one test: enough for seven
// memory accesses in one expression.
const maxOrders = 5040

type opcode uint8

const (
	perform    opcode = iota // op, with value x and expected value y; a read's result goes to target
	move                     // target = x
	compute                  // target = apply(x, y)
	jump                     // go to next
	jumpIfZero               // go to next if x is 0
)

// A slot holds a register, a constant or an intermediate value. A thread's
// registers come first.
type slot int32

type instruction struct {
	opcode       opcode
	target, x, y slot
	next         int32
	site         int32 // names an access, the same in every order of evaluation
	op           graph.Op
	apply        func(x, y int32) (int32, bool)
	at           syntax.Position
}

// routine is one thread's code, and its slots' first values.
type routine struct {
	code  []instruction
	slots []int32
}

type site struct {
	node *syntax.Node
	part int // 1 for the store after a failed compare-exchange
}

// compiler turns a test into routines. C leaves the order of an operator's
// operands open, so a test that accesses memory in both has several programs.
type compiler struct {
	test   *syntax.Test
	sites  map[site]int32
	orders int // how many orders of evaluation there are, known after compile

	routine
	choices   int // the digits of the wanted order that are not yet used
	evaluated map[*syntax.Node]slot
}

// compile returns the threads' code for one order of evaluation. Order 0, left
// to right, always exists.
func (c *compiler) compile(order int) ([]routine, error) {
	if c.sites == nil {
		c.sites = map[site]int32{}
	}
	c.orders, c.choices, c.evaluated = 1, order, map[*syntax.Node]slot{}
	var routines []routine
	for _, thread := range c.test.Threads {
		c.routine = routine{}
		for _, register := range thread.Registers {
			c.newSlot(register.Initial)
		}
		c.newSlot(0) // so that unused operands have a slot to name
		c.statements(thread.Body)
		c.emit(instruction{op: graph.Op{Kind: graph.Done}})
		routines = append(routines, c.routine)
	}
	if c.orders > maxOrders {
		return nil, fmt.Errorf("the expressions allow more than the limit of %d orders of evaluation: give each load its own statement", maxOrders)
	}
	return routines, nil
}

func (c *compiler) newSlot(initial int32) slot {
	c.slots = append(c.slots, initial)
	return slot(len(c.slots) - 1)
}

func (c *compiler) emit(in instruction) int {
	c.code = append(c.code, in)
	return len(c.code) - 1
}

// branch emits a choice on x.
func (c *compiler) branch(x slot, then, otherwise func()) {
	toOtherwise := c.emit(instruction{opcode: jumpIfZero, x: x})
	then()
	toEnd := c.emit(instruction{opcode: jump})
	c.code[toOtherwise].next = int32(len(c.code))
	otherwise()
	c.code[toEnd].next = int32(len(c.code))
}

func (c *compiler) access(s site, op graph.Op, x, y slot) (result slot) {
	number, known := c.sites[s]
	if !known {
		number = int32(len(c.sites))
		c.sites[s] = number
	}
	result = c.newSlot(0)
	c.emit(instruction{op: op, target: result, x: x, y: y, site: number})
	return result
}

func (c *compiler) statements(body []*syntax.Node) {
	for _, n := range body {
		switch n.Kind {
		case syntax.Assign:
			c.assign(slot(n.Index), c.expression(n.X))
		case syntax.Store:
			c.access(site{n, 0}, writeOp(n.Index, n.Order), c.expression(n.X), 0)
		case syntax.Fence:
			c.access(site{n, 0}, graph.Op{Kind: graph.Fence, Order: n.Order}, 0, 0)
		case syntax.If:
			c.branch(c.expression(n.X), func() { c.statements(n.Then) }, func() { c.statements(n.Else) })
		default:
			c.expression(n)
		}
	}
}

func (c *compiler) assign(target, x slot) {
	c.emit(instruction{opcode: move, target: target, x: x})
}

func (c *compiler) compute(at syntax.Position, x slot, operator string, y slot) slot {
	result := c.newSlot(0)
	c.emit(instruction{opcode: compute, target: result, x: x, y: y, apply: operators[operator], at: at})
	return result
}

// expression emits the code for n and returns the slot of its value.
func (c *compiler) expression(n *syntax.Node) slot {
	switch n.Kind {
	case syntax.Constant:
		return c.newSlot(n.Value)
	case syntax.Register:
		return slot(n.Index)
	case syntax.Load:
		return c.access(site{n, 0}, readOp(n.Index, n.Order), 0, 0)
	case syntax.Update:
		operand := c.expression(n.X)
		if n.Operator == "-" {
			operand = c.compute(n.Position, c.newSlot(0), "-", operand)
		}
		return c.access(site{n, 0}, updateOp(n), operand, 0)
	case syntax.CompareExchange:
		return c.compareExchange(n)
	}
	if !isArithmetic(n) {
		return c.shortCircuit(n)
	}
	for operands := accessingOperands(nil, n); len(operands) > 0; {
		i := c.choices % len(operands)
		c.choices /= len(operands)
		c.orders = min(c.orders*len(operands), maxOrders+1)
		value := c.expression(operands[i])
		c.evaluated[operands[i]] = value
		operands = slices.Delete(operands, i, i+1)
	}
	return c.arithmetic(n)
}

func isArithmetic(n *syntax.Node) bool {
	return n.Kind == syntax.Binary && n.Operator != "&&" && n.Operator != "||"
}

// accessingOperands appends the operands, however nested, that touch memory.
func accessingOperands(operands []*syntax.Node, n *syntax.Node) []*syntax.Node {
	switch {
	case !n.Accesses:
		return operands
	case isArithmetic(n):
		return accessingOperands(accessingOperands(operands, n.X), n.Y)
	}
	return append(operands, n)
}

// arithmetic finishes an expression whose accesses have been made.
func (c *compiler) arithmetic(n *syntax.Node) slot {
	switch {
	case isArithmetic(n):
		return c.compute(n.Position, c.arithmetic(n.X), n.Operator, c.arithmetic(n.Y))
	case n.Accesses:
		return c.evaluated[n]
	}
	return c.expression(n)
}

func (c *compiler) shortCircuit(n *syntax.Node) slot {
	result := c.newSlot(truth(n.Operator == "||"))
	ifTrue := func() { c.assign(result, c.compute(n.Position, c.expression(n.Y), "!=", c.newSlot(0))) }
	ifFalse := func() {}
	if n.Operator == "||" {
		ifTrue, ifFalse = ifFalse, ifTrue
	}
	c.branch(c.expression(n.X), ifTrue, ifFalse)
	return result
}

// compareExchange follows C: *expected is read before, and written after a
// failure, by plain accesses of their own.
func (c *compiler) compareExchange(n *syntax.Node) slot {
	desired := c.expression(n.X)
	expected := c.expression(n.Expected)
	seen := c.access(site{n, 0}, updateOp(n), desired, expected)
	succeeded := c.compute(n.Position, seen, "==", expected)
	c.branch(succeeded, func() {}, func() {
		if n.Expected.Kind == syntax.Register {
			c.assign(expected, seen)
		} else {
			c.access(site{n, 1}, writeOp(n.Expected.Index, graph.Plain), seen, 0)
		}
	})
	return succeeded
}
