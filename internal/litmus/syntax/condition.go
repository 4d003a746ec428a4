package syntax

import (
	"strconv"
	"strings"
)

// finalClauses reads what follows the threads.
func (p *parser) finalClauses() {
	p.test.Condition = &Proposition{Connective: True}
	for p.token.kind != endOfFile {
		switch {
		case p.token.text == "regions" || p.token.text == "scopes": // for GPU models
			p.takeLine()
			p.next()
		case p.accept("locations"):
			p.shownItems()
		case p.test.Filter == nil && p.accept("filter"):
			p.test.Filter = p.proposition()
		default:
			p.test.Quantifier = p.quantifier()
			p.test.Condition = p.proposition()
			p.accept(";")
			if p.accept("locations") {
				p.shownItems()
			}
			if p.token.kind != endOfFile {
				p.expected(`"/\", "\/" or the end of the file`)
			}
		}
	}
}

func (p *parser) quantifier() Quantifier {
	switch {
	case p.accept("exists"):
		return Exists
	case p.accept("forall"):
		return ForAll
	case !p.accept("~") && !p.accept("not"):
		p.expected(`a thread, "locations", "filter", "exists", "~exists" or "forall"`)
	}
	p.expect("exists")
	return NotExists
}

func (p *parser) shownItems() {
	p.expect("[")
	for !p.accept("]") {
		p.test.Shown = append(p.test.Shown, p.item())
		if p.token.text != "]" && !p.accept(";") {
			p.expected(`";" or "]"`)
		}
	}
}

func (p *parser) proposition() *Proposition {
	defer p.nest()()
	premise := p.chain(Or, `\/`, func() *Proposition { return p.chain(And, `/\`, p.literal) })
	if !p.accept("=>") {
		return premise
	}
	return &Proposition{Connective: Implies, Operands: []*Proposition{premise, p.proposition()}}
}

// chain reads operands joined by one connective.
func (p *parser) chain(connective Connective, sign string, operand func() *Proposition) *Proposition {
	operands := []*Proposition{operand()}
	for p.accept(sign) {
		operands = append(operands, operand())
	}
	if len(operands) == 1 {
		return operands[0]
	}
	return &Proposition{Connective: connective, Operands: operands}
}

func (p *parser) literal() *Proposition {
	switch {
	case p.accept("true"):
		return &Proposition{Connective: True}
	case p.accept("false"):
		return &Proposition{Connective: False}
	case p.accept("~") || p.accept("not"):
		defer p.nest()()
		return negate(p.literal())
	case p.accept("("):
		inner := p.proposition()
		if !p.accept(")") {
			p.expected(`"/\", "\/" or ")"`)
		}
		return inner
	}
	atom := &Proposition{Connective: Equals, Item: p.item()}
	unequal := p.accept("!=") || p.accept("<>")
	if !unequal && !p.accept("=") && !p.accept("==") {
		p.expected(`"=" or "!="`)
	}
	atom.Value = p.integer()
	if unequal {
		return negate(atom)
	}
	return atom
}

func negate(p *Proposition) *Proposition {
	return &Proposition{Connective: Not, Operands: []*Proposition{p}}
}

// item reads "0:r0", "P0:r0", "x" or "[x]".
func (p *parser) item() Item {
	if p.token.kind == number || strings.HasPrefix(p.token.text, "P") && strings.HasPrefix(p.rest, ":") {
		thread := p.threadPrefix(len(p.test.Threads))
		name := p.name("a register")
		if _, known := p.registers[thread][name.text]; !known {
			p.warnUnknown(name, "P"+strconv.Itoa(thread)+" declares no register")
		}
		return Item{thread, p.register(thread, name)}
	}
	name := p.locationName(`a location, or a register such as "0:r0"`)
	if _, known := p.locations[name.text]; !known {
		p.warnUnknown(name, "the test has no location")
	}
	return Item{Memory, p.location(name)}
}

// threadPrefix reads the "0:" before a register.
func (p *parser) threadPrefix(threads int) int {
	thread, err := strconv.Atoi(strings.TrimPrefix(p.token.text, "P"))
	if err != nil || thread >= threads {
		p.expected("a thread number below " + strconv.Itoa(threads))
	}
	p.next()
	p.expect(":")
	return thread
}
