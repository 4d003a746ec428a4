package main

import (
	"flag"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/survey"
)

// The time limit is short, because many ordinary tests are too large to exhaust and use all of it.
var testDefaults = driver.Options{Timeout: time.Minute, DefaultModel: "sc"}

func init() {
	register(command{
		name: "test", rank: 2, operands: "[packages]",
		summary: "Run ordinary, unchanged Go tests over their interleavings",
		help: `
Failed assertions, panics, data races, deadlocks and leaked goroutines are failures.
` + exitHelp + `
  viewfront test ./pool -run TestShutdown
  viewfront test ./... -budget 5m -junit results.xml
  viewfront test ./pool -replay TOKEN -html failure.html`,
		define: func(flags *flag.FlagSet) runner {
			s := newSession("test", flags, testDefaults)
			return s.runner("vmem", "test", building(survey.AllTests))
		},
	})
}
