package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Graphviz is slow beyond this many nodes.
const maxDOTSteps = 400

var dotEdges = map[relation]string{
	programOrder: `color=gray50, weight=100`,
	readsFrom:    `color="#2563eb", fontcolor="#2563eb", label="rf"`,
	staleRead:    `color="#b45309", fontcolor="#b45309", label="stale rf"`,
	synchronises: `color="#15803d", fontcolor="#15803d", penwidth=2, label="sync"`,
	modification: `color="#7e22ce", fontcolor="#7e22ce", style=dotted, label="mo", constraint=false`,
	races:        `color="#dc2626", fontcolor="#dc2626", style=dashed, penwidth=2, dir=both, label="race", constraint=false`,
}

// Graphviz expands backslash sequences and entities, even in quotes.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

// dotLabel quotes harmless lines, leaving out the empty ones.
func dotLabel(lines ...string) string {
	var kept []string
	for _, line := range lines {
		if line != "" {
			kept = append(kept, dotEscaper.Replace(shorten(line, 2*maxNote)))
		}
	}
	return `"` + strings.Join(kept, `\n`) + `"`
}

// DOT writes one Graphviz graph for each case.
func DOT(w io.Writer, cases ...Case) error {
	out := bufio.NewWriter(w)
	for _, c := range cases {
		describe(c.Failure).writeDOT(out, c.Title)
	}
	return out.Flush()
}

func (e execution) writeDOT(out io.Writer, title string) {
	steps := e.excerpt(maxDOTSteps)
	caption := []string{Harmless(title), e.headline() + ": " + harmlessLines(e.Message)[0]}
	caption = append(caption, e.cause().sentences...)
	if r := e.remedy(); r != nil {
		for _, c := range r.Changes {
			caption = append(caption, "Fix: "+c.Place+": "+c.Change)
		}
	}
	if omitted := len(e.visible) - len(steps); omitted > 0 {
		caption = append(caption, Plural(omitted, "step")+" left out")
	}
	fmt.Fprintf(out, "digraph execution {\n\tlabel=%s; labelloc=t; newrank=true; fontname=Helvetica;\n", dotLabel(caption...))
	fmt.Fprint(out, "\tnode [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=Helvetica, fontsize=10];\n")
	fmt.Fprint(out, "\tedge [fontname=Helvetica, fontsize=9];\n")
	for thread := range e.Threads {
		if e.involved[thread] {
			e.writeCluster(out, thread, steps)
		}
	}
	for _, edge := range e.edges(steps) {
		from := fmt.Sprint("s", edge.from+1)
		if edge.from == trace.None {
			location := e.Steps[edge.to].Location
			from = fmt.Sprint("initial", location)
			label := dotLabel("initially " + e.locationName(location) + " = " + brief(e.Locations[location].Initial))
			fmt.Fprintf(out, "\t%s [shape=plaintext, label=%s];\n", from, label)
		}
		fmt.Fprintf(out, "\t%s -> s%d [%s];\n", from, edge.to+1, dotEdges[edge.relation])
	}
	fmt.Fprint(out, "}\n")
}

func (e execution) writeCluster(out io.Writer, thread int, steps []int) {
	fmt.Fprintf(out, "\tsubgraph cluster%d {\n\t\tlabel=%s; color=gray80;\n", thread, dotLabel(e.threadName(thread)))
	last := trace.None
	for _, step := range steps {
		s := &e.Steps[step]
		if s.Thread != thread {
			continue
		}
		last = step
		var lines []string
		culprit := e.isCulprit(step)
		for _, call := range e.Calls {
			if call.First != trace.None && e.row[call.First] == step {
				lines = append(lines, "call "+callLabel(call))
				culprit = culprit || call.Culprit
			}
		}
		lines = append(lines, e.number(step)+" "+e.action(step), e.place(e.where(step)))
		highlight := ""
		if culprit {
			highlight = `, color="#dc2626", fillcolor="#fee2e2", penwidth=2`
		}
		fmt.Fprintf(out, "\t\ts%d [label=%s%s];\n", step+1, dotLabel(lines...), highlight)
	}
	if waiting := e.waiting(thread); waiting != "" {
		fmt.Fprintf(out, "\t\tblocked%d [style=dashed, color=\"#dc2626\", label=%s];\n", thread, dotLabel("blocked: "+waiting))
		if last != trace.None {
			fmt.Fprintf(out, "\t\ts%d -> blocked%d [%s];\n", last+1, thread, dotEdges[programOrder])
		}
	}
	fmt.Fprint(out, "\t}\n")
}
