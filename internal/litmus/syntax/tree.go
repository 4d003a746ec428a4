// Package syntax reads litmus tests in the C dialect of herd7.
package syntax

import (
	"fmt"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Limits on one test. Each is far above what real files need.
const (
	MaxBytes     = 1 << 20 // size of a file
	MaxNesting   = 200     // depth of blocks, expressions and conditions
	MaxThreads   = 256
	MaxLocations = 1024
	MaxAccesses  = 4096 // memory accesses and fences, over all threads
)

// Position is a place in a file. Both numbers start at 1, and a column counts
// characters.
type Position struct{ Line, Column int }

// Error is a fault in a test, with its place.
type Error struct {
	Position
	Message string
}

// Error returns "line:column: message".
func (e *Error) Error() string {
	return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message)
}

// Test is a parsed litmus file.
type Test struct {
	Name       string
	Locations  []Variable
	Threads    []Thread
	Shown      []Item       // named by the locations clause
	Filter     *Proposition // nil keeps every execution
	Quantifier Quantifier
	Condition  *Proposition

	// Warnings name likely slips that herd7 accepts.
	Warnings []*Error

	// Digest identifies the program and its condition, whatever their layout
	// and comments.
	Digest [16]byte
}

// Variable is a shared location or a register.
type Variable struct {
	Name    string
	Initial int32
}

// Thread is one of P0, P1 and so on.
type Thread struct {
	Registers []Variable
	Body      []*Node
}

// Kind says what a Node does, and which of its fields count.
type Kind uint8

// The kinds of Node.
const (
	Constant        Kind = iota // Value
	Register                    // Index
	Binary                      // X Operator Y
	Load                        // location Index, Order
	Update                      // location Index, Order, Operator ("=" exchanges), operand X
	CompareExchange             // location Index, Expected (a plain Load or a Register), Order, FailOrder, new value X
	Store                       // location Index, Order, value X
	Fence                       // Order
	Assign                      // register Index, value X
	If                          // condition X, Then, Else
)

// Node is an expression or a statement.
type Node struct {
	Kind       Kind
	Position   Position
	Operator   string
	Value      int32
	Index      int
	Expected   *Node
	Order      graph.Order
	FailOrder  graph.Order
	X, Y       *Node
	Then, Else []*Node

	// Accesses reports whether evaluating the expression touches memory.
	Accesses bool
	height   int
}

// Quantifier says what a test claims about its condition.
type Quantifier uint8

// The quantifiers.
const (
	ForAll Quantifier = iota
	Exists
	NotExists
)

// Memory stands in Item.Thread for a shared location.
const Memory = -1

// Item is part of a final state: a register of a thread, or a location.
type Item struct{ Thread, Index int }

// Connective is the form of a Proposition.
type Connective uint8

// The forms of Proposition.
const (
	True Connective = iota
	False
	Equals // Item = Value
	Not
	And
	Or
	Implies
)

// Proposition is a claim about a final state.
type Proposition struct {
	Connective Connective
	Item       Item
	Value      int32
	Operands   []*Proposition
}

// Holds evaluates p on the state in which each item has the given value.
func (p *Proposition) Holds(value func(Item) int32) bool {
	switch p.Connective {
	case Equals:
		return value(p.Item) == p.Value
	case Not:
		return !p.Operands[0].Holds(value)
	case Implies:
		return !p.Operands[0].Holds(value) || p.Operands[1].Holds(value)
	case And, Or:
		decisive := p.Connective == Or
		for _, operand := range p.Operands {
			if operand.Holds(value) == decisive {
				return decisive
			}
		}
		return !decisive
	}
	return p.Connective == True
}

// AppendItems appends the items that p mentions, with repeats.
func (p *Proposition) AppendItems(items []Item) []Item {
	if p.Connective == Equals {
		return append(items, p.Item)
	}
	for _, operand := range p.Operands {
		items = operand.AppendItems(items)
	}
	return items
}

// Variable returns the register or location that item refers to.
func (t *Test) Variable(item Item) Variable {
	if item.Thread == Memory {
		return t.Locations[item.Index]
	}
	return t.Threads[item.Thread].Registers[item.Index]
}
