package report

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/suite"
)

// generated matches a part of a Markdown page that Manual rewrites.
var generated = regexp.MustCompile(`(?s)(<!-- bench: (\w+) -->\r?\n).*?(<!-- end -->)`)

// Manual returns the page with the table NAME between each "<!-- bench: NAME -->"
// and the next "<!-- end -->", and the plot that goes with it.
func Manual(page []byte, r results.Results) (rewritten, svg []byte, err error) {
	if len(r.Runs) != 1 {
		return nil, nil, fmt.Errorf("the manual shows one GOMAXPROCS, and these results have %d", len(r.Runs))
	}
	run := r.Runs[0]
	parts := map[string]string{"machine": fmt.Sprintf("Measured on %s, with GOMAXPROCS=%d.\n", r.Machine, run.Procs)}
	for _, t := range tables(run) {
		parts[t.key] = t.markdown()
	}
	if !generated.Match(page) {
		return nil, nil, fmt.Errorf("the page has no <!-- bench: NAME --> marker")
	}
	rewritten = generated.ReplaceAllFunc(page, func(old []byte) []byte {
		match := generated.FindSubmatch(old)
		part, ok := parts[string(match[2])]
		if !ok {
			err = fmt.Errorf("the page wants the table %q, which these results do not have", match[2])
		}
		return slices.Concat(match[1], []byte(part), match[3])
	})
	if err != nil {
		return nil, nil, err
	}
	svg, err = figureSVG(run, []results.Load{
		suite.QueueLoad(1, 1, 1024), suite.QueueLoad(1, 1, 1),
		suite.LargePool, suite.Busy(suite.RoundTrip),
		suite.WithWork(suite.Crowd(results.Lock, 8)), suite.WithWorkInside(suite.Crowd(results.ReadMostly, 8)),
	}, 2)
	return rewritten, svg, err
}
