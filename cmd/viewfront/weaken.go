package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/report"
	"github.com/viewfront/viewfront/internal/weaken"
)

func init() {
	register(command{
		name: "weaken", rank: 4, operands: "[packages]",
		summary: "Say which memory orderings are needed, and which could be weaker",
		help: `
For each ordering and fence in a package's source, it reruns the package's stress
tests with that one site a step weaker. Your files are not changed.

Exit codes: 0 every site has a verdict; 1 a check fails with nothing weakened, or
-strict is not met; 2 bad usage, a build error, no test or no site; 3 incomplete.

  viewfront weaken ./lock
  viewfront weaken ./queue -site ring.go -run Ring
  viewfront weaken ./lock ./stack -files -strict
  viewfront weaken ./lock -site spin.go:31:24 -replay TOKEN`,
		define: func(flags *flag.FlagSet) runner {
			w := &weakening{options: driver.Options{Timeout: defaultTimeout}}
			o := &w.options
			flags.StringVar(&o.Run, "run", "", "use only the tests that match `regexp`")
			modelsFlag(flags, &o.Models)
			flags.DurationVar(&o.Timeout, "timeout", o.Timeout, "`time` for each run of a test, or 0")
			flags.BoolVar(&o.Deep, "deep", false, "add the tests' larger scenarios (stress.Deep)")
			flags.StringVar(&o.Replay, "replay", "", "print the trace of a `token`; give its -site too")
			workersFlag(flags, &o.Workers, "try `N` sites at a time (default: one on each core)")
			flags.Func("site", "try only the sites at a `place`: FILE[:LINE[:COLUMN]]", func(v string) (err error) {
				w.place, err = weaken.ParsePlace(v)
				return err
			})
			flags.BoolVar(&w.files, "files", false, "relax all of a file's releases at once, then its acquires")
			flags.BoolVar(&w.strict, "strict", false, "exit 1 unless each site is needed or says \"stays:\"")
			flags.StringVar(&w.tags, "tags", "", "further build tags, as a comma-separated `list`")
			flags.BoolVar(&w.json, "json", false, "print one JSON object a line instead of the table")
			return w.run
		},
	})
}

// weakening is the settings of "viewfront weaken".
type weakening struct {
	options             driver.Options
	place               weaken.Place
	files, strict, json bool
	tags                string
}

func (w *weakening) run(ctx context.Context, c *console, patterns []string) int {
	if w.options.Replay != "" && w.place == (weaken.Place{}) {
		return c.unusable(errors.New("-replay needs the -site that was weakened"))
	}
	patterns = orHere(patterns)
	spec, end, err := beginBuild(c, w.options, "vmem", w.tags)
	if err != nil {
		return c.unusable(err)
	}
	defer end()
	built := c.showBuild()
	study, err := weaken.Prepare(ctx, spec, patterns, w.place, w.options)
	built()
	var unsound []driver.Row
	if err == nil && w.options.Replay == "" {
		unsound, err = study.Baseline(ctx, func(done, tests int) { c.status(fmt.Sprintf("nothing weakened: %d/%d tests", done, tests)) })
	}
	switch {
	case ctx.Err() != nil:
		fmt.Fprintln(c.stderr, "viewfront: interrupted before any site was tried")
		return driver.ExitIncomplete
	case err != nil:
		for _, r := range unsound {
			why := r.Reason
			if r.Failure != nil {
				why = r.Failure.Message
			}
			why, _, _ = strings.Cut(why, "\n")
			fmt.Fprintf(c.stderr, "%s: %s %s (%s): %s\n", r.Verdict, r.Package, report.Harmless(r.Test), r.Model, report.Harmless(why))
		}
		c.unusable(err)
		return driver.ExitCode(unsound, true)
	case w.options.Replay != "":
		return w.replay(ctx, c, study)
	}

	if len(study.Untested) > 0 {
		fmt.Fprintln(c.stderr, "viewfront: left out for want of a stress test:", strings.Join(study.Untested, " "))
	}
	trials := study.Trials(w.files)
	if len(trials) == 0 {
		return c.unusable(errors.New("there is no ordering of that kind to weaken"))
	}
	t := newSiteTable(c, w, trials)
	study.Run(ctx, trials, t.row)
	return t.finish()
}

func (w *weakening) replay(ctx context.Context, c *console, study *weaken.Study) int {
	for _, trial := range study.Trials(w.files) {
		if row, failed := study.Replay(ctx, trial); failed {
			trial.Verdict, trial.Evidence = weaken.Needed, row
			newSiteTable(c, w, []weaken.Trial{trial}).row(trial)
			out, style := c.stdout, report.Style{Color: c.color, Width: c.width}
			if w.json {
				out, style = c.stderr, report.Style{}
			}
			fmt.Fprint(out, "\n", report.Text(row.Failure, style))
			return driver.ExitFailed
		}
	}
	return c.unusable(errors.New("the token's execution does not fail with that site weakened: give the -site, -files and -deep that it came from, on unchanged code"))
}
