package spec

import (
	"cmp"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec/internal/hardware"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// Load is the size of a [Soak].
type Load struct {
	Goroutines int // fewer run if the object's roles allow no more
	Calls      int // in all

	// Patience is how long the check of one history by Porcupine may
	// take before the test fails as incomplete. The default is a minute.
	Patience time.Duration
}

// Soak makes a long random run of calls that do not wait, on hardware, and checks
// it. For a container that takes O(n log n): no item is lost, repeated, invented
// or out of order and, for [Recommended] and [Linearizable], no result of empty or
// full is unfounded. The calls of an object that is no container, [Lock] or
// [Exchanger] are checked by Porcupine, in short stretches.
//
// Under the tag vmem Soak does nothing.
func Soak(t testing.TB, object Object, specification Specification, load Load, options ...stress.Option) {
	t.Helper()
	c, err := newCheck(object, specification, options)
	if err == nil && (load.Goroutines < 1 || load.Calls < 1 || load.Patience < 0) {
		err = fmt.Errorf("a Load needs at least one goroutine and one call, and no negative Patience, not %+v", load)
	}
	switch {
	case err != nil:
		refuse(t, err)
	case stress.Simulated():
		t.Log("spec: Soak is for hardware; run it without the tag vmem")
	case c.suitsHardware(t):
		runner := c.newRunner()
		runner.Patience = cmp.Or(load.Patience, runner.Patience)
		c.conclude(t, runner, runner.Soak(scenario.Size{Threads: load.Goroutines, Calls: load.Calls}))
	}
}

const (
	roundsInBatch = 16
	hardwareTime  = 100 * time.Millisecond // for all scenarios, once each has had a batch
	deepFactor    = 50
	shrinkRounds  = 500 // for each smaller scenario
	shrinkTime    = 5 * time.Second
)

func (c *check) suitsHardware(t testing.TB) bool {
	t.Helper()
	why := c.config.WhyNotNative()
	if why != "" {
		t.Logf("spec: not run on hardware: %s; run it with -tags vmem", why)
	}
	return why == ""
}

func (c *check) newRunner() *hardware.Runner {
	runner := &hardware.Runner{Object: c.object, Claims: c.specification.claims(), HangAfter: 20 * time.Second, Patience: time.Minute}
	if c.config.HangAfter > 0 {
		runner.HangAfter = c.config.HangAfter
	}
	return runner
}

// runOnHardware goes round the scenarios until each has had the rounds that the
// test asked for, or else until the time is up.
func (c *check) runOnHardware(t testing.TB, scenarios []scenario.Scenario) {
	t.Helper()
	if !c.suitsHardware(t) {
		return
	}
	limit := hardwareTime
	switch {
	case c.config.FromBytes:
		limit = 0 // a fuzzer wants many inputs, not many rounds
	case stress.Deep():
		limit *= deepFactor
	}
	plans := make([]*scenario.Plan, len(scenarios))
	for i, s := range scenarios {
		plans[i] = s.Plan(c.object)
	}
	runner, start := c.newRunner(), time.Now()
	for done, more := 0, true; more; {
		rounds := roundsInBatch
		if c.config.Rounds > 0 {
			rounds = min(rounds, c.config.Rounds-done)
		}
		for i, plan := range plans {
			if err := runner.Repeat(plan, rounds); err != nil {
				c.conclude(t, runner, c.shrinkOnHardware(t, scenarios[i], err))
				return
			}
		}
		done += rounds
		more = done < c.config.Rounds || c.config.Rounds <= 0 && time.Since(start) < limit
	}
	c.conclude(t, runner, nil)
}

func (c *check) shrinkOnHardware(t testing.TB, s scenario.Scenario, err error) error {
	// A hang or a panic may leave goroutines spinning, so it is not provoked again.
	final := func(err error) bool {
		return errors.Is(err, hardware.ErrHang) || errors.Is(err, hardware.ErrPanic) || errors.Is(err, hardware.ErrOutOfTime)
	}
	runner, start := c.newRunner(), time.Now()
	s, _ = scenario.Shrink(c.object, s, func(smaller scenario.Scenario) bool {
		found := runner.Repeat(smaller.Plan(c.object), shrinkRounds)
		err = cmp.Or(found, err)
		return found != nil
	}, func() bool { return c.config.ExpectFault || final(err) || time.Since(start) > shrinkTime })
	return fmt.Errorf("%w%s", err, c.advice(t, s, false, ""))
}

func (c *check) conclude(t testing.TB, runner *hardware.Runner, err error) {
	t.Helper()
	switch {
	case errors.Is(err, hardware.ErrNothingToRun), errors.Is(err, hardware.ErrOutOfTime):
		t.Errorf("spec: %v", err)
	case err == nil && c.config.ExpectFault:
		t.Logf("spec: %s on hardware; the expected fault did not show", runner.Summary())
	case err == nil:
		t.Logf("spec: %v: %s on hardware showed no fault", c.specification, runner.Summary())
	case c.config.ExpectFault:
		t.Logf("spec: hardware showed the expected fault: %v", err)
	default:
		t.Errorf("spec: %v failed on hardware: %v", c.specification, err)
	}
}
