package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/bench/internal/suite"
)

const usage = `Usage: go -C bench run . [flags]

Measures Viewfront's structures beside their peers: about four minutes for
everything, at each GOMAXPROCS. Paths are relative to the bench directory.

Examples:
  go -C bench run . -structures ring,spin -goroutines 8x8,16 -procs 1,2
  go -C bench run . -target 'ring|spsc' -cpuprofile cpu.prof
  go -C bench run . -loads 'pool|busy'
  go -C bench run . -from results/results.json

Flags:
`

type settings struct {
	suite.Selection
	procs                      []int
	out, from, manual, profile string
}

// parseFlags prints the usage to help if that is what args ask for.
func parseFlags(args []string, help io.Writer) (s settings, err error) {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	structures := flags.String("structures", "", "measure only this `list` of our structures, each beside its peers")
	shapes := flags.String("goroutines", suite.DefaultShapes, "a `list`: PRODUCERSxCONSUMERS for queues, a number for locks and stacks")
	procs := flags.String("procs", strconv.Itoa(runtime.GOMAXPROCS(0)), "a `list` of GOMAXPROCS values, up to the number of cores")
	target := flags.String("target", "", "measure only the targets whose names match this `regexp` (. for all)")
	loads := flags.String("loads", "", "measure only the loads whose names, such as \"lock: 8 goroutines, busy\", match this `regexp`")
	flags.IntVar(&s.Turns, "turns", 0, "turns for each contender (default 3 to 9, by the load)")
	flags.Float64Var(&s.Scale, "scale", 1, "multiply the length of a turn by this `factor`")
	flags.StringVar(&s.profile, "cpuprofile", "", "write a CPU profile, labelled by contender, to this `file`")
	flags.StringVar(&s.out, "out", "results", "write results.json, benchstat.txt and report.html to this `directory`, unless empty")
	flags.StringVar(&s.from, "from", "", "measure nothing, and present the results saved in this `file`")
	flags.StringVar(&s.manual, "manual", "", "rewrite the tables of this Markdown `page`, and the plot and results beside it")
	if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(help, usage)
		flags.SetOutput(help)
		flags.PrintDefaults()
		return s, err
	} else if err != nil {
		return s, fmt.Errorf("%w (see -h)", err)
	}
	switch {
	case flags.NArg() > 0:
		return s, fmt.Errorf("unexpected argument %q (see -h)", flags.Arg(0))
	case s.Turns < 0:
		return s, errors.New("-turns must not be negative")
	case !(s.Scale >= 0.01 && s.Scale <= 1000):
		return s, errors.New("-scale must be between 0.01 and 1000")
	}
	if *structures != "" {
		s.Structures = strings.Split(*structures, ",")
	}
	if s.Shapes, err = suite.ParseShapes(*shapes); err != nil {
		return s, fmt.Errorf("-goroutines: %w", err)
	}
	if *target != "" {
		if s.Targets, err = regexp.Compile(*target); err != nil {
			return s, fmt.Errorf("-target: %w", err)
		}
	}
	if s.Loads, err = regexp.Compile(*loads); err != nil {
		return s, fmt.Errorf("-loads: %w", err)
	}
	for text := range strings.SplitSeq(*procs, ",") {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 || n > runtime.NumCPU() {
			return s, fmt.Errorf("-procs: %q is not a number from 1 to this machine's %d cores", text, runtime.NumCPU())
		}
		s.procs = append(s.procs, n)
	}
	_, err = suite.Plan(s.Selection)
	return s, err
}
