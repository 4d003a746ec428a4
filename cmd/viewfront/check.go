package main

import (
	"flag"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/survey"
)

var checkDefaults = driver.Options{Timeout: defaultTimeout}

func init() {
	register(command{
		name: "check", rank: 1, operands: "[packages]",
		summary: "Run the packages' stress tests on simulated memory",
		help: `
It prints a row for each test and model, and then a trace of each failure.
` + exitHelp + `
  viewfront check ./...
  viewfront check ./queue -run Ring -model tso -workers all
  viewfront check ./queue -replay TOKEN -html failure.html`,
		define: func(flags *flag.FlagSet) runner {
			s := newSession("check", flags, checkDefaults)
			flags.BoolVar(&s.options.Deep, "deep", false, "add the tests' larger scenarios (stress.Deep)")
			return s.runner("vmem", "stress test", building(survey.StressTests))
		},
	})
}
