package report

import (
	"fmt"
	"slices"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// remedy is a failure's Fix in words.
type remedy struct {
	Summary string
	Changes []changeRow
}

type changeRow struct{ Place, Change, Code string }

func (e execution) remedy() *remedy {
	// Whoever wrote no weak order need not be told that a stronger one is no help.
	weak := func(s trace.Site) bool { return !s.Library && s.Order != trace.SeqCst }
	if e.Fix == nil || e.Fix.Changes == nil && !slices.ContainsFunc(e.Sites, weak) {
		return nil
	}
	r := new(remedy)
	for _, c := range e.Fix.Changes {
		at := trace.Source{File: c.File, Line: c.Line}
		r.Changes = append(r.Changes, changeRow{e.place(at), changeText(c), e.code(at)})
	}
	const smallest = "The smallest change of orderings that removes it is below. With it the test "
	executions := Plural(int(e.Fix.Executions), "execution")
	switch {
	case r.Changes == nil:
		r.Summary = "No change of orderings is enough: the test fails even if they are all SeqCst."
	case e.Fix.Verdict == "incomplete":
		r.Summary = smallest + "passed " + executions + ", but that search was cut short."
	default:
		r.Summary = fmt.Sprintf("%sis %s under %s, in %s.", smallest, Harmless(e.Fix.Verdict), Harmless(e.Model), executions)
	}
	return r
}

func changeText(c trace.Change) string {
	return fmt.Sprintf("make the %s %v, not %v", Harmless(string(c.Operation)), c.To, c.Order)
}
