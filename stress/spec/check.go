package spec

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec/internal/object"
	"github.com/viewfront/viewfront/stress/spec/internal/paste"
	"github.com/viewfront/viewfront/stress/spec/internal/scenario"
)

// Check runs the scenarios on fresh objects, and fails t if an execution breaks
// the specification, races, panics or gets stuck. It shrinks the failure to the
// fewest threads and calls, and prints it as a test.
//
// On simulated memory it explores every execution of every scenario. On hardware
// it repeats each, and checks as much of the specification as results and clocks
// can show. It takes the options of [stress.Run], except those about outcomes.
func Check(t testing.TB, object Object, specification Specification, scenarios Scenarios, options ...stress.Option) {
	t.Helper()
	c, err := newCheck(object, specification, options)
	c.site = paste.Caller("Check")
	c.run(t, scenarios, err)
}

// Fuzz is the whole of a fuzz target: it is [Check] for a scenario within size
// that the fuzzer's bytes choose. Under the tag vmem they also choose one
// schedule, and the values read.
//
//	go test -tags vmem -fuzz FuzzQueue
func Fuzz(f *testing.F, object Object, specification Specification, size UpTo, options ...stress.Option) {
	f.Helper()
	site := paste.Caller("Fuzz")
	f.Add([]byte("calls"), []byte("schedule")) // short, or the fuzzer spends its time minimising
	f.Fuzz(func(t *testing.T, calls, schedule []byte) {
		c, err := newCheck(object, specification, append(slices.Clip(options), stress.FromBytes(schedule)))
		c.site = site
		c.run(t, FromBytes{size.Threads, size.Calls, calls}, err)
	})
}

// check is a validated request.
type check struct {
	object        *object.Object
	specification Specification
	config        harness.Config
	site          paste.Site
}

func newCheck(o Object, specification Specification, options []stress.Option) (c *check, err error) {
	c = &check{specification: specification}
	if o == nil {
		return c, errors.New("no object was given")
	}
	if c.object, err = o.describe(); err != nil {
		return c, err
	}
	if err = specification.appliesTo(c.object.Kind); err != nil {
		return c, err
	}
	waits := slices.IndexFunc(c.object.Ops, func(op *object.Op) bool { return op.Waits })
	if specification&Refinement != 0 && c.object.Kind == object.Queue && waits >= 0 {
		return c, fmt.Errorf("the abstract queue has no call that waits, so leave %s out of a check for Refinement", c.object.Ops[waits].Name)
	}
	c.config, err = configure(specification, options)
	return c, err
}

func configure(specification Specification, options []stress.Option) (harness.Config, error) {
	var c harness.Config
	for _, option := range options {
		option(&c)
	}
	if c.Outcomes != nil || c.MustReach != nil || c.Collect != nil {
		return c, errors.New("the options Outcomes, CollectOutcomes and MustReach are for stress.Run; here the specification judges")
	}
	err := specification.chooseModels(&c)
	return c, err
}

// run checks the scenarios, unless err already says that it cannot.
func (c *check) run(t testing.TB, scenarios Scenarios, err error) {
	t.Helper()
	var list []scenario.Scenario
	if err == nil && scenarios != nil {
		list, err = scenarios.list(c.object)
	}
	if err == nil && len(list) == 0 {
		err = errors.New("there is no scenario to run: none was given, or in all of this size a call could wait for ever")
	}
	if err == nil && c.object.MayWait {
		err = firstModelFault(c.object, list)
	}
	switch {
	case err != nil:
		refuse(t, err)
	case stress.Simulated():
		c.simulate(t, list)
	default:
		c.runOnHardware(t, list)
	}
}

// firstModelFault runs every scenario on the user's model, to find where it breaks down.
func firstModelFault(o *object.Object, list []scenario.Scenario) error {
	for _, s := range list {
		if err := s.Check(o); err != nil {
			return err
		}
	}
	return nil
}

// refuse reports a request that makes no sense. The command counts that as bad
// input, and not as a failure of the object.
func refuse(t testing.TB, err error) {
	t.Helper()
	if stress.Simulated() {
		harness.Simulate(t, harness.Config{}, func(run *harness.Check) { run.Refuse("spec: " + err.Error()) })
		return
	}
	t.Errorf("spec: %v", err)
}

// advice ends the message of a failure in s, under model or, if that is "", on hardware.
func (c *check) advice(t testing.TB, s scenario.Scenario, fewest bool, model string) string {
	test := paste.Test{Name: t.Name(), Site: c.site, Specifications: c.specification.claims().Names(), Setup: scenario.Names(s.Setup)}
	for _, ops := range s.Threads {
		test.Threads = append(test.Threads, scenario.Names(ops))
	}
	defaults := c.specification.defaultModels()
	if model != "" && !slices.Contains(defaults, model) && (defaults != nil || model != "rc11") {
		test.Model, test.Specifications = model, c.specification.definedUnder(model).claims().Names()
	}
	size := "the smallest that was seen to fail"
	if fewest {
		size = "no smaller one fails"
	}
	return fmt.Sprintf("\n\nScenario: %v (%s). As a test:\n\n%s", s, size, test.Source())
}
