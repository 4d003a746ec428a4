package report

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"

	"github.com/viewfront/viewfront/bench/internal/results"
)

//go:embed page.html
var pageSource string

// plotted says which kinds of load are drawn above a table.
var plotted = map[string][]results.Kind{
	"applications": applicationKinds,
	"contexts":     {results.LockContext},
	"readers":      {results.ReadMostly},
	"exchanger":    {results.Exchanger},
	"queues":       {results.Queue},
	"waiting":      {results.Latency, results.Trickle},
	"locks":        {results.Lock},
	"stacks":       {results.Stack, results.Deque},
}

// WriteHTML writes one self-contained page with every table and plot.
func WriteHTML(w io.Writer, r results.Results) error {
	type part struct {
		table
		Plot template.URL
	}
	type section struct {
		Procs      int
		Parts      []part
		Everything table
	}
	var sections []section
	for _, run := range r.Runs {
		s := section{Procs: run.Procs, Everything: everything(run)}
		for _, t := range tables(run) {
			_, loads, _ := ofKind(run, plotted[t.key]...)
			svg, err := figureSVG(run, loads, 3)
			if err != nil {
				return err
			}
			p := part{table: t}
			if svg != nil {
				p.Plot = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
			}
			if t.key == "targets" {
				s.Parts = append([]part{p}, s.Parts...)
			} else {
				s.Parts = append(s.Parts, p)
			}
		}
		sections = append(sections, s)
	}
	page, err := template.New("page").Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, struct {
		Machine  results.Machine
		Sections []section
	}{r.Machine, sections})
}
