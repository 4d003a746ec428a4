// Package harness is the part of a check that runs inside the test process.
// It turns a test body into searches or hardware rounds, judges what they
// found, and tells the test and the viewfront command.
//
// It imports only the standard library, the simulator and the reports, because
// "viewfront test" carries it into modules that do not import Viewfront.
package harness

import (
	"os"
	"slices"
	"time"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Config is what a test asks for. The zero value asks for an exhaustive search
// under the default model, in which no execution may fail.
type Config struct {
	Models []string // the only models for which the test is written; nil for any
	// OnRequest is further models, explored only if the command asks for them.
	OnRequest []string
	// Remark, if set, gives the remark on a row that passes under a model.
	Remark func(model string) string

	ExpectFault bool
	Faults      []trace.Kind // the kinds that ExpectFault accepts; nil for any
	Outcomes    []string     // the exact set of outcomes; nil for any
	MustReach   []string
	Collect     func(model string, counts map[string]int64)

	Samples    int // sample this many executions instead of exhausting them
	FromBytes  bool
	Bytes      []byte
	Interleave bool
	MaxSteps   int

	// Reorder, if set, gives the order to use at each site, as if it were written there.
	Reorder func(trace.Site) trace.Order

	// OrdinaryGo is set for a test that is simulated as a whole. The default model is then sc, and
	// a search that is too large spends the rest of its time on samples.
	OrdinaryGo bool
	// DefaultModel, if set, is the model to use when none is asked for.
	DefaultModel string

	Rounds    int // on hardware; 0 fits them to a short time
	HangAfter time.Duration
}

// expects reports whether a failure of this kind is the one that the test seeded.
func (c *Config) expects(kind trace.Kind) bool {
	return c.ExpectFault && (len(c.Faults) == 0 || slices.Contains(c.Faults, kind))
}

// Deep reports whether the deeper setting was asked for.
func Deep() bool {
	v := os.Getenv("VIEWFRONT_DEEP")
	return v != "" && v != "0"
}
