package testing

import (
	"context"
	"flag"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// Suite describes a translated test package to its generated main package.
type Suite struct {
	Main        func(*M) // TestMain, if there is one
	Weak        bool     // the program uses vmem
	StaleTimers bool
}

// filter holds the alternatives of -run, each by level of subtest.
type filter [][]*regexp.Regexp

// M is a simulated testing.M. Each execution calls TestMain, and Run runs one test.
type M struct{ run func() }

// Run runs the test. It returns only if the test passed.
func (m *M) Run() int {
	m.run()
	return 0
}

// Search explores the executions of a translated test, and reports to t.
func (s Suite) Search(t *testing.T, test func(*T)) {
	rt.StaleTimers = s.StaleTimers
	rt.BeginSearch()
	filters := subtestFilters(t.Name())
	execute := func(thread *sim.Thread, ended func(*T)) {
		rt.Execute(thread, func() {
			top := newT(filters, nil, t.Name())
			defer ended(top)
			s.execute(top, test)
		})
	}
	if reason, skipped := alwaysSkips(execute); skipped {
		t.Skip(strings.TrimSpace(reason))
	}

	config := harness.Config{OrdinaryGo: true}
	if s.Weak {
		config.DefaultModel = model.RC11.String()
	}
	harness.Simulate(t, config, func(c *harness.Check) {
		c.Explore("", func(thread *sim.Thread) { execute(thread, func(*T) {}) })
		if why := rt.Stray(); why != "" {
			c.Refuse(why)
		}
	})
}

func (s Suite) execute(t *T, test func(*T)) {
	if s.Main == nil {
		t.call(test)
		return
	}
	t.skipped, t.lastLog = true, "TestMain did not call Run"
	rt.AllowExit(runtime.Goexit)
	s.Main(&M{run: func() {
		t.skipped = false
		rt.AllowExit(nil)
		t.start(test) // so that SkipNow does not end TestMain
		rt.AllowExit(runtime.Goexit)
	}})
}

// alwaysSkips reports whether the test skips in every execution. That has to be
// known before the search that counts, and it gives up at the first that does not.
func alwaysSkips(execute func(*sim.Thread, func(*T))) (reason string, skipped bool) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	result := sim.Explore(ctx, sim.Options{Model: model.SC, OrdinaryGo: true, MaxSteps: 500}, func(thread *sim.Thread) {
		execute(thread, func(t *T) {
			if reason = t.lastLog; !t.skipped {
				cancel()
			}
		})
	})
	return reason, result.Verdict == sim.Verified && ctx.Err() == nil
}

// subtestFilters reads -test.run, in which the command starts each alternative with the test's name.
func subtestFilters(test string) (filters filter) {
	for alternative := range strings.SplitSeq("|"+flag.Lookup("test.run").Value.String(), "|^"+test+"$") {
		var levels []*regexp.Regexp
		for level := range strings.SplitSeq(alternative, "/") {
			if re, err := regexp.Compile(strings.ReplaceAll(level, " ", "_")); err == nil {
				levels = append(levels, re)
			}
		}
		filters = append(filters, levels)
	}
	return filters[1:]
}

func (f filter) selects(name string) bool {
	parts := strings.Split(name, "/")
	for _, levels := range f {
		matches := true
		for i := range min(len(levels), len(parts)) {
			matches = matches && levels[i].MatchString(parts[i])
		}
		if matches {
			return true
		}
	}
	return len(f) == 0
}

// InternalTest lets code that calls RunTests compile.
type InternalTest struct {
	Name string
	F    func(*T)
}

// RunTests refuses the test.
func RunTests(func(pattern, name string) (bool, error), []InternalTest) bool {
	rt.Refuse("testing.RunTests runs code outside the simulator, and is used")
	return false
}
