package litmus

import (
	"bufio"
	"fmt"
	"io"

	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

var quantifiers = [...]struct{ keyword, claim string }{
	syntax.Exists:    {"exists", "Allowed"},
	syntax.NotExists: {"~exists", "Forbidden"},
	syntax.ForAll:    {"forall", "Required"},
}

var connectives = map[syntax.Connective]string{syntax.And: ` /\ `, syntax.Or: ` \/ `, syntax.Implies: " => "}

// Print writes the result in herd7's format, ending with an empty line.
func (r *Result) Print(w io.Writer) error {
	out := bufio.NewWriterSize(w, 1<<16)
	name, quantifier := r.test.Name, quantifiers[r.test.Quantifier]
	fmt.Fprintf(out, "Test %s %s\nStates %d\n", name, quantifier.claim, r.distinct)
	for line := range r.stateLines() {
		out.Write(line)
		out.WriteByte('\n')
	}
	positive, negative := r.Satisfying, r.Others
	if r.test.Quantifier == syntax.NotExists {
		positive, negative = negative, positive
	}
	verdict := "No"
	switch exists := r.test.Quantifier == syntax.Exists; {
	case r.Race:
		verdict = "Undef"
	case exists && positive > 0, !exists && negative == 0:
		verdict = "Ok"
	}
	fmt.Fprintf(out, "%s\nWitnesses\nPositive: %d Negative: %d\n", verdict, positive, negative)
	if r.Race {
		out.WriteString("Flag *undef*\n")
	}
	fmt.Fprintf(out, "Condition %s (", quantifier.keyword)
	r.printProposition(out, r.test.Condition)
	fmt.Fprintf(out, ")\nObservation %s %s %d %d\n", name, r.Observation(), r.Satisfying, r.Others)
	fmt.Fprintf(out, "Time %s %.2f\nHash=%x\n\n", name, r.Elapsed.Seconds(), r.test.Digest)
	return out.Flush()
}

func (r *Result) printProposition(out *bufio.Writer, p *syntax.Proposition) {
	switch p.Connective {
	case syntax.True, syntax.False:
		fmt.Fprint(out, p.Connective == syntax.True)
	case syntax.Equals:
		fmt.Fprintf(out, "%s=%d", r.itemName(p.Item), p.Value)
	case syntax.Not:
		out.WriteString("not ")
	}
	for i, operand := range p.Operands {
		if i > 0 {
			out.WriteString(connectives[p.Connective])
		}
		looser := operand.Connective == syntax.Implies || operand.Connective == syntax.Or && p.Connective == syntax.And
		if looser || p.Connective == syntax.Not {
			out.WriteByte('(')
			r.printProposition(out, operand)
			out.WriteByte(')')
		} else {
			r.printProposition(out, operand)
		}
	}
}
