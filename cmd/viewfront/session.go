package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/report"
	"github.com/viewfront/viewfront/internal/survey"
)

const defaultTimeout = 10 * time.Minute

const exitHelp = `Exit codes: 0 verified or sampled; 1 failed; 2 refused or unusable; 3 incomplete.
`

// session is what the subcommands that run tests have in common: their flags,
// and the path from patterns to rows.
type session struct {
	subcommand string
	options    driver.Options
	tags       string
	json       bool
	verbose    bool
	html, dot  string
	flags      *flag.FlagSet
	junit      string
}

// builder compiles the tests that match the patterns. If only some packages
// build, it returns those with an error.
type builder func(ctx context.Context, spec driver.BuildSpec, patterns []string, o driver.Options) ([]driver.Package, error)

// runner returns the subcommand's runner. tag is a build tag that it needs,
// and noun names the tests that it looks for.
func (s *session) runner(tag, noun string, build builder) runner {
	return func(ctx context.Context, c *console, patterns []string) int {
		patterns = orHere(patterns)
		began := time.Now()
		spec, end, err := beginBuild(c, s.options, tag, s.tags)
		if err != nil {
			return c.unusable(err)
		}
		defer end()
		built := c.showBuild()
		packages, buildErr := build(ctx, spec, patterns, s.options)
		built()
		if ctx.Err() != nil {
			fmt.Fprintln(c.stderr, "viewfront: interrupted before any test had begun")
			return driver.ExitIncomplete
		}
		if buildErr != nil {
			c.unusable(buildErr)
		}

		t := newTable(c, s, packages, began)
		rows := driver.Run(ctx, packages, s.afterBuild(time.Since(began)), driver.Observer{Row: t.row, Skip: t.skip, Progress: t.progress})
		t.finish(rows)
		problem := buildErr
		if len(rows) == 0 && buildErr == nil {
			problem = s.noTest(noun, patterns, t.skips)
			c.unusable(problem)
		}
		writeErr := errors.Join(draw(c, s.html, report.HTML, rows), draw(c, s.dot, report.DOT, rows), t.saveJUnit(rows, problem))
		if writeErr != nil {
			c.unusable(writeErr)
		}
		return driver.ExitCode(rows, problem != nil || writeErr != nil)
	}
}

// afterBuild returns the options for the tests, given the time that the build took.
func (s *session) afterBuild(spent time.Duration) driver.Options {
	o := s.options
	if o.Budget == 0 {
		return o
	}
	// A cold build must not leave the tests without an answer.
	o.Budget -= min(spent, o.Budget/2)
	o.Timeout = 0 // the budget takes the place of the default
	s.flags.Visit(func(f *flag.Flag) {
		if f.Name == "timeout" {
			o.Timeout = s.options.Timeout
		}
	})
	return o
}

func orHere(patterns []string) []string {
	if len(patterns) == 0 {
		return []string{"."}
	}
	return patterns
}

// beginBuild validates the options and makes a place to build in, which end removes.
func beginBuild(c *console, o driver.Options, tags ...string) (spec driver.BuildSpec, end func(), err error) {
	if err := o.Validate(); err != nil {
		return spec, nil, err
	}
	if spec.TempDir, err = os.MkdirTemp("", "viewfront"); err != nil {
		return spec, nil, err
	}
	// The simulator reads source files by the paths in the binary, whatever GOFLAGS says.
	spec.Flags = []string{driver.TagsFlag(tags...), "-trimpath=false"}
	return spec, func() {
		c.status("")
		os.RemoveAll(spec.TempDir)
	}, nil
}

func (s *session) noTest(noun string, patterns []string, skips []driver.Skip) error {
	where := strings.Join(patterns, " ")
	switch {
	case len(skips) > 0:
		return fmt.Errorf("every %s that matched in %s was skipped; %s: %s", noun, where, skips[0].Test, report.Harmless(skips[0].Reason))
	case s.options.Replay != "":
		return fmt.Errorf("the replay token belongs to no %s in %s", noun, where)
	case s.options.Skip != "":
		return fmt.Errorf("no %s in %s matches -run %q and not -skip %q", noun, where, s.options.Run, s.options.Skip)
	case s.options.Run != "":
		return fmt.Errorf("no %s in %s matches -run %q", noun, where, s.options.Run)
	case s.subcommand == "check":
		return fmt.Errorf("no test in %s calls stress.Run; for ordinary Go tests, use \"viewfront test\"", where)
	}
	return fmt.Errorf("no %s in %s", noun, where)
}

// draw writes the failures to path or, if there are none, the expected faults.
func draw(c *console, path string, format func(io.Writer, ...report.Case) error, rows []driver.Row) error {
	if path == "" {
		return nil
	}
	cases := map[bool][]report.Case{}
	for _, r := range rows {
		if r.Failure != nil {
			title := fmt.Sprintf("%s %s (%s)", r.Package, r.Test, r.Model)
			cases[r.Expected] = append(cases[r.Expected], report.Case{Title: title, Failure: r.Failure})
		}
	}
	shown := cases[false]
	if len(shown) == 0 {
		shown = cases[true]
	}
	if len(shown) == 0 {
		fmt.Fprintf(c.stderr, "viewfront: nothing failed, so %s was not written\n", path)
		return nil
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(format(file, shown...), file.Close())
}

// building returns the builder of a selection of tests.
func building(selection survey.Selection) builder {
	return func(ctx context.Context, spec driver.BuildSpec, patterns []string, o driver.Options) ([]driver.Package, error) {
		found, surveyErr := survey.Take(ctx, spec, patterns, selection)
		packages, buildErr := found.Build(ctx, o)
		return packages, errors.Join(surveyErr, buildErr)
	}
}
