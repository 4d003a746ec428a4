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
It builds the tests so that goroutines, channels, sync, sync/atomic and time run
on the simulator, and every memory access is seen. Data races, deadlocks and
leaked goroutines are failures. A test that is too large to exhaust is sampled for the rest of
its time limit. With -budget, such a test passes as "sampled".
` + exitHelp + `
Examples:

  viewfront test ./...
  viewfront test ./... -budget 5m -junit results.xml
  viewfront test ./pool -run TestShutdown -timeout 10m -workers all
  viewfront test ./pool -sample 1000
  viewfront test ./pool -replay TOKEN -html failure.html`,
		define: func(flags *flag.FlagSet) runner {
			s := newSession("test", flags, testDefaults)
			return s.runner("vmem", "test", building(survey.AllTests))
		},
	})
}
