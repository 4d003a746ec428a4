package syntax

import (
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// statementsUntilBrace reads up to a closing brace and leaves it current.
func (p *parser) statementsUntilBrace() (body []*Node) {
	for p.token.text != "}" {
		body = p.statement(body)
	}
	return body
}

// statement appends one statement. Blocks dissolve, as registers ignore scope.
func (p *parser) statement(body []*Node) []*Node {
	defer p.nest()()
	start := p.token
	switch {
	case p.accept(";"):
		return body
	case p.accept("{"):
		body = append(body, p.statementsUntilBrace()...)
		p.next()
		return body
	case p.accept("if"):
		p.expect("(")
		branch := &Node{Kind: If, Position: start.at, X: p.expression()}
		p.expect(")")
		branch.Then = p.statement(nil)
		if p.accept("else") {
			branch.Else = p.statement(nil)
		}
		return append(body, branch)
	case start.text == "while" || start.text == "for" || start.text == "do" || start.text == "goto":
		fail(start.at, "loops are unsupported in litmus tests: unroll this %s", start)
	case p.typeWords():
		body = p.declarations(body)
	default:
		body = append(body, p.simpleStatement())
	}
	p.expect(";")
	return body
}

func (p *parser) declarations(body []*Node) []*Node {
	for more := true; more; more = p.accept(",") {
		p.refusePointer()
		name := p.name("a register's name")
		if _, shared := p.parameters[name.text]; shared {
			fail(name.at, "%s is already a parameter of P%d", name, p.thread)
		}
		register := p.register(p.thread, name)
		p.refuseArray()
		if p.accept("=") {
			body = append(body, &Node{Kind: Assign, Position: name.at, Index: register, X: p.expression()})
		}
	}
	return body
}

// simpleStatement reads an assignment, a store, a fence or a discarded result.
func (p *parser) simpleStatement() *Node {
	start := p.token
	switch start.text {
	case "atomic_store", "atomic_store_explicit":
		store, explicit := p.openCall(Store)
		p.expect(",")
		store.X = p.expression()
		store.Order = p.orderArgument(explicit)
		p.expect(")")
		return store
	case "atomic_thread_fence":
		fence := p.access(Fence, p.next().at)
		p.expect("(")
		fence.Order = p.order()
		p.expect(")")
		return fence
	}
	if start.kind != word && start.text != "*" && start.text != "(" || start.text == "else" || start.text == "exists" {
		p.expected(`a statement or "}"`)
	}
	target := p.expression()
	value := p.assignedValue(target)
	switch {
	case value == nil:
		return target
	case target.Kind == Register:
		return &Node{Kind: Assign, Position: start.at, Index: target.Index, X: value}
	case target.Kind != Load || target.Order != graph.Plain:
		fail(start.at, `expected a register or "*location" to assign to`)
	}
	return &Node{Kind: Store, Position: start.at, Index: target.Index, X: value}
}

// assignedValue reads "= v", "+= v" or the like. It returns nil if none follows.
func (p *parser) assignedValue(target *Node) *Node {
	switch operator := p.token; operator.text {
	case "=":
		p.next()
		return p.expression()
	case "+=", "-=", "&=", "|=", "^=":
		p.next()
		return combine(operator.at, strings.TrimSuffix(operator.text, "="), target, p.expression())
	case "++", "--":
		if target.Kind != Register { // *x++ moves the pointer
			p.expected(`";"`)
		}
		p.next()
		return combine(operator.at, operator.text[:1], target, &Node{Value: 1})
	}
	return nil
}
