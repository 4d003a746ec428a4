package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/harness"
)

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

// mostWorkers stops a slip of the finger from starting thousands of processes.
const mostWorkers = 1024

// workersFlag declares -workers. The value stays 0 if the flag is not given.
func workersFlag(flags *flag.FlagSet, workers *int, usage string) {
	flags.Func("workers", usage, func(s string) error {
		n, err := strconv.Atoi(s)
		if s == "all" || err == nil && n == 0 {
			n, err = runtime.GOMAXPROCS(0), nil
		}
		if err != nil || n < 1 || n > mostWorkers {
			return fmt.Errorf("want a number up to %d, or 0 or \"all\" for every core", mostWorkers)
		}
		*workers = n
		return nil
	})
}

// parseShard reads "i/n", in which i counts from 1, and returns i-1 and n.
// Shard 0 is shard n, so that job runners that count from 0 also cover every shard.
func parseShard(s string) (shard, shards int, err error) {
	first, second, _ := strings.Cut(s, "/")
	i, err1 := strconv.Atoi(first)
	n, err2 := strconv.Atoi(second)
	if err1 != nil || err2 != nil || i < 0 || i > n || n < 1 {
		return 0, 0, errors.New("want i/n with i from 1 to n, such as 2/4")
	}
	return cmp.Or(i, n) - 1, n, nil
}
