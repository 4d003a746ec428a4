package harness

import (
	"fmt"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/sim"
)

// A top-level test is first searched alone. If it calls Parallel, its result has a
// footprint, by which the command finds the tests to search it beside.

// pairKey starts the key of a search of a test beside another, whose name follows.
const pairKey = "+"

// partners returns the tests to search a test beside, if it is not to be searched alone.
func (c *Check) partners() []string {
	if key, replaying := c.Replaying(); replaying && strings.HasPrefix(key, pairKey) {
		return []string{key[len(pairKey):]}
	}
	return c.settings.Beside
}

// explorePairs searches t beside each partner in turn, up to the first failure.
func (c *Check) explorePairs(t *testing.T, test func(beside string)) {
	subtests.Subtests = Subtests{}
	for _, name := range c.partners() {
		if c.Explore(pairKey+name, func(*sim.Thread) { test(name) }); c.result.Verdict == Failed {
			c.result.Beside = name
			c.result.Failure.Message += fmt.Sprintf("\n(%s and %s run in parallel)", t.Name(), name)
			return
		}
	}
}
