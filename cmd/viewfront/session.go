package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/report"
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

// newSession declares the common flags, with the given defaults.
func newSession(subcommand string, flags *flag.FlagSet, defaults driver.Options) *session {
	s := &session{subcommand: subcommand, options: defaults, flags: flags}
	o := &s.options
	flags.StringVar(&o.Run, "run", "", "run only the tests that match `regexp`")
	flags.StringVar(&o.Skip, "skip", "", "leave out the tests that match `regexp`")
	flags.BoolVar(&o.Short, "short", false, "make testing.Short report true")
	flags.Var(&restFlag{rest: &o.Args}, "args", "pass the rest of the command line to the tests")
	modelsFlag(flags, &o.Models)
	flags.Func("leaks", "`which` blocked goroutines fail a test: default, all or none", func(v string) (err error) {
		o.Leaks, err = harness.ParseLeaks(v)
		return err
	})
	flags.Func("slack", "the `time` that a goroutine may be kept waiting (default "+harness.DefaultSlack.String()+")", func(v string) (err error) {
		o.Slack, err = harness.ParseSlack(v)
		return err
	})
	flags.DurationVar(&o.Timeout, "timeout", o.Timeout, "`time` for each test and model, or 0")
	flags.DurationVar(&o.Budget, "budget", 0, "`time` for the whole run; large tests are sampled")
	flags.Func("sample", "explore `N` random executions of each test instead of all", func(v string) (err error) {
		if o.Samples, err = strconv.Atoi(v); err != nil || o.Samples < 1 {
			return errors.New("want a number of executions, at least 1")
		}
		return nil
	})
	flags.Func("preemptions", "explore only executions with at most `N` preemptions", func(v string) (err error) {
		o.Preemptions, err = harness.ParsePreemptions(v)
		return err
	})
	flags.BoolFunc("symmetry", "skip swaps of identical threads (default true)", func(v string) (err error) {
		o.NoSymmetry, err = harness.ParseNoSymmetry(v)
		return err
	})
	flags.Uint64Var(&o.Seed, "seed", 0, "`number` that selects the samples")
	flags.Func("replay", "run only the execution that a failure's `token` names", func(v string) error {
		if o.Replay = strings.TrimSpace(v); o.Replay == "" {
			return errors.New("the token is empty")
		}
		return nil
	})
	workersFlag(flags, &o.Workers, "share each search among `N` processes, or \"all\" cores")
	flags.Func("shard", "explore only part `i/n` of each search", func(v string) (err error) {
		o.Shard, o.Shards, err = parseShard(v)
		return err
	})
	flags.StringVar(&s.tags, "tags", "", "further build tags, as a comma-separated `list`")
	flags.BoolVar(&s.json, "json", false, "print one JSON object a line instead of the table")
	flags.BoolVar(&s.verbose, "v", false, "also print outcomes, skipped tests and expected faults")
	flags.StringVar(&s.html, "html", "", "draw the failing executions on a web page in `file`")
	flags.StringVar(&s.dot, "dot", "", "write the failing executions for Graphviz to `file`")
	flags.StringVar(&s.junit, "junit", "", "write the results as JUnit XML to `file`")
	return s
}

// modelsFlag declares -model, which takes a list.
func modelsFlag(flags *flag.FlagSet, models *[]string) {
	usage := "memory `models`, from " + strings.Join(model.Names(), ",") + ", or \"all\""
	flags.Func("model", usage, func(v string) error {
		names := strings.Split(v, ",")
		if v == "all" {
			names = model.Names()
		}
		for _, name := range names {
			if _, err := parseModel(name); err != nil {
				return err
			}
			if !slices.Contains(*models, name) {
				*models = append(*models, name)
			}
		}
		return nil
	})
}

func parseModel(name string) (m model.Model, err error) {
	if !slices.Contains(model.Names(), name) {
		return m, unknown("model", name, model.Names())
	}
	return model.ByName(name)
}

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
