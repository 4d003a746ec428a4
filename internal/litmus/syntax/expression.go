package syntax

import (
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// precedence is C's, from loosest to tightest.
var precedence = map[string]int{
	"||": 1, "&&": 2, "|": 3, "^": 4, "&": 5, "==": 6, "!=": 6,
	"<": 7, "<=": 7, ">": 7, ">=": 7, "<<": 8, ">>": 8,
	"+": 9, "-": 9, "*": 10, "/": 10, "%": 10,
}

var updateOperators = map[string]string{
	"atomic_exchange": "=", "atomic_fetch_add": "+", "atomic_fetch_sub": "-",
	"atomic_fetch_and": "&", "atomic_fetch_or": "|", "atomic_fetch_xor": "^",
}

var orders = map[string]graph.Order{
	"memory_order_relaxed": graph.Relaxed, "memory_order_acquire": graph.Acquire, "memory_order_release": graph.Release,
	"memory_order_acq_rel": graph.AcqRel, "memory_order_seq_cst": graph.SeqCst,
}

func (p *parser) expression() *Node { return p.operands(1) }

// operands reads operands joined by operators of at least the given precedence.
func (p *parser) operands(loosest int) *Node {
	left := p.unary()
	for precedence[p.token.text] >= loosest {
		operator := p.next()
		left = combine(operator.at, operator.text, left, p.operands(precedence[operator.text]+1))
	}
	return left
}

func combine(at Position, operator string, x, y *Node) *Node {
	height := 1 + max(x.height, y.height)
	checkNesting(at, height)
	return &Node{Kind: Binary, Position: at, Operator: operator, X: x, Y: y, Accesses: x.Accesses || y.Accesses, height: height}
}

func (p *parser) unary() *Node {
	defer p.nest()()
	start := p.token
	switch {
	case start.kind == number:
		return &Node{Value: p.integer()}
	case p.accept("true"):
		return &Node{Value: 1}
	case p.accept("false"):
		return &Node{Value: 0}
	case p.accept("+"):
		return p.unary()
	case p.accept("-"):
		return combine(start.at, "-", &Node{Value: 0}, p.unary())
	case p.accept("!"):
		return combine(start.at, "==", &Node{Value: 0}, p.unary())
	case p.accept("~"):
		return combine(start.at, "^", &Node{Value: -1}, p.unary())
	case p.accept("*"):
		load := p.access(Load, start.at)
		load.Index = p.parameter()
		return load
	case p.accept("("):
		if p.accept("void") || p.typeWords() { // a cast
			p.refusePointer()
			p.expect(")")
			return p.unary()
		}
		inner := p.expression()
		p.expect(")")
		return inner
	case start.kind != word:
		p.expected("an expression")
	}
	if call := p.call(); call != nil {
		return call
	}
	return p.registerValue()
}

func (p *parser) registerValue() *Node {
	p.refuseLinux()
	name := p.name("a register")
	_, shared := p.parameters[name.text]
	_, known := p.registers[p.thread][name.text]
	switch {
	case p.token.text == "(":
		fail(name.at, "expected a C11 atomic function with a result, such as atomic_load_explicit, found %s", name)
	case shared:
		p.refuseArray()
		fail(name.at, `expected "*" before %s: pointer values are unsupported`, name)
	case p.token.kind == word && !known:
		fail(name.at, `expected a statement or a type such as "int", found %s`, name)
	case !known && p.token.text != "=":
		p.warnUnknown(name, "P"+strconv.Itoa(p.thread)+" declares no register")
	}
	return &Node{Kind: Register, Position: name.at, Index: p.register(p.thread, name)}
}

// call reads an atomic function that has a result, or returns nil.
func (p *parser) call() (call *Node) {
	function := strings.TrimSuffix(p.token.text, "_explicit")
	var explicit bool
	switch operator := updateOperators[function]; {
	case function == "atomic_load":
		call, explicit = p.openCall(Load)
		call.Order = p.orderArgument(explicit)
	case operator != "":
		call, explicit = p.openCall(Update)
		p.expect(",")
		call.Operator, call.X = operator, p.expression()
		call.Order = p.orderArgument(explicit)
	case function == "atomic_compare_exchange_strong":
		call, explicit = p.openCall(CompareExchange)
		p.expect(",")
		if p.accept("&") {
			call.Expected = p.registerValue()
		} else {
			call.Expected = &Node{Kind: Load, Index: p.parameter()}
		}
		p.expect(",")
		call.X = p.expression()
		call.Order = p.orderArgument(explicit)
		call.FailOrder = p.orderArgument(explicit)
	case function == "atomic_compare_exchange_weak":
		fail(p.token.at, "a weak compare-exchange is unsupported: use atomic_compare_exchange_strong")
	default:
		return nil
	}
	p.expect(")")
	if call.X != nil {
		call.height = call.X.height + 1
	}
	return call
}

// openCall reads an atomic function's name and its first argument.
func (p *parser) openCall(kind Kind) (call *Node, explicit bool) {
	function := p.next()
	call = p.access(kind, function.at)
	p.expect("(")
	call.Index = p.parameter()
	return call, strings.HasSuffix(function.text, "_explicit")
}

func (p *parser) access(kind Kind, at Position) *Node {
	if p.accesses++; p.accesses > MaxAccesses {
		fail(at, "more than the limit of %d memory accesses", MaxAccesses)
	}
	return &Node{Kind: kind, Position: at, Accesses: true}
}

// parameter reads the name of a location that the thread was given.
func (p *parser) parameter() int {
	location, given := p.parameters[p.token.text]
	if !given {
		p.expected("a location among the parameters of P" + strconv.Itoa(p.thread))
	}
	p.next()
	p.refuseArray()
	return location
}

func (p *parser) orderArgument(explicit bool) graph.Order {
	if !explicit {
		return graph.SeqCst
	}
	p.expect(",")
	return p.order()
}

func (p *parser) order() graph.Order {
	order, known := orders[p.token.text]
	if p.token.text == "memory_order_consume" {
		fail(p.token.at, "memory_order_consume is unsupported: compilers treat it as memory_order_acquire")
	}
	if !known {
		p.expected("memory_order_relaxed, _acquire, _release, _acq_rel or _seq_cst")
	}
	p.next()
	return order
}
