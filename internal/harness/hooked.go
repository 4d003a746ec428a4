package harness

import (
	"hash/crc32"
	"os"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/builtin"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/outside"
)

// In a build with hooks, package testing hands each top-level test to runTest.

// carried is set in the copy of this package that the hooks add to every test binary. A
// binary that imports vmem or stress has the module's own too, which then takes over.
var carried = strings.HasPrefix(reflect.TypeFor[T]().PkgPath(), "internal/")

func init() {
	if gate.Linked && (!carried || gate.Hooks.Install == nil) {
		gate.Hooks.Install = sync.OnceFunc(install)
	}
}

func install() {
	if carried {
		command = connect()
	}
	// These read the outside world when they are first used, which should be once.
	_, _ = time.Now().Zone()
	os.Getenv("")
	crc32.ChecksumIEEE(nil) // tokens need its tables while an execution stands still

	builtin.Install()
	outside.Install(os.Getenv(ScratchVariable))
	builtin.TakeSetup()
	gate.Hooks.RunTest, gate.Hooks.EndTest = runTest, endTest
	gate.Hooks.BeginSubtest, gate.Hooks.EndSubtest = beginSubtest, endSubtest
	if os.Getenv(RealSyncVariable) != "" {
		simulateRealSync()
	}
}

// simulateRealSync also drops the accesses that package sync makes up for the race
// detector, since they would race with its own atomic ones.
func simulateRealSync() {
	access := gate.Hooks.Access
	gate.Hooks.RealSync = true
	gate.Hooks.Access = func(address, size, pc uintptr, how uint8) {
		if how&gate.Annotation == 0 {
			access(address, size, pc, how)
		}
	}
}

// ScratchVariable names a folder that is this process's alone. Simulated code may write only there.
const ScratchVariable = "VIEWFRONT_SCRATCH"

// RealSyncVariable, if set, has package sync's own code simulated in place of the models
// of it. It is for testing those models.
const RealSyncVariable = "VIEWFRONT_REAL_SYNC"

func runTest(test any, simulated func(beside string), native func()) {
	t := test.(*testing.T)
	settings, _ := currentSettings()
	if command == nil && !carried || settings.Stresses {
		runNatively(t, native)
		if !settings.Ordinary || hasSimulated(t) {
			return
		}
	}
	simulateWhole(t, simulated)
}

// patienceWithSetup is how long a native test may go without a search before the goroutines
// that initialisers started are let go, in case it waits for them.
const patienceWithSetup = 2 * time.Second

// releaseSetup runs while a native test is between searches.
var releaseSetup *time.Timer

func runNatively(t *testing.T, test func()) {
	releaseSetup = time.AfterFunc(patienceWithSetup, func() {
		turn.Lock()
		defer turn.Unlock()
		builtin.ReleaseSetup()
	})
	defer releaseSetup.Stop()
	test()
}

func hasSimulated(t *testing.T) bool {
	turn.Lock()
	defer turn.Unlock()
	return simulatedTests[topLevel(t.Name())]
}

// simulatedTests holds the top-level tests that have called Simulate. turn guards it.
var simulatedTests = map[string]bool{}

// endings is how the executions of a whole test have ended.
var endings struct {
	ran, parallel bool
	skipReason    string
	footprint     sim.Footprint
}

func endTest(skipped, parallel bool) {
	main := sim.Running()
	defer main.Enter().Leave()
	if endings.parallel = endings.parallel || parallel; endings.parallel {
		subtests.check.tally.Footprint = endings.footprint
	} else if !skipped {
		sim.Record(nil)
	}
	if endings.ran = endings.ran || !skipped; !endings.ran {
		endings.skipReason = strings.Clone(strings.TrimSpace(main.Printed()))
	}
	r := main.Run()
	r.OnComplete(func() *sim.Violation {
		builtin.NoteLeftovers(r)
		return nil
	})
}

func simulateWhole(t *testing.T, test func(beside string)) {
	config := Config{OrdinaryGo: true}
	if !carried {
		config.DefaultModel = model.RC11.String() // the program uses vmem
	}
	Simulate(t, config, func(c *Check) {
		if c.partners() != nil {
			c.explorePairs(t, test)
			return
		}
		endings.ran, endings.footprint = false, sim.Footprint{}
		sim.Record(endings.footprint)
		defer sim.Record(nil)
		r := c.ExploreSubtests(func(_ *sim.Thread, s Subtests) {
			subtests.Subtests, subtests.begun = s, 0
			test("")
		})
		// Executions that other processes have run may not have skipped.
		if r.Verdict.Passed() && !endings.ran && r.Executions > 0 && c.explored >= r.Executions {
			command.tell(Message{Kind: SkipCheck, Test: t.Name(), Model: c.modelName, Result: Result{Reason: endings.skipReason}})
			t.Skip(endings.skipReason)
		}
	})
}

// subtests follows the direct subtests of an execution.
var subtests struct {
	Subtests
	begun int
}

func beginSubtest() bool {
	if subtests.check == nil { // those of a pair are all run
		return true
	}
	t := sim.Running()
	defer t.Enter().Leave()
	// Names may repeat, so a subtest goes by its place.
	if subtests.begun++; !subtests.Admit(strconv.Itoa(subtests.begun)) {
		t.SkipScope()
		return false
	}
	t.OpenScope(subtests.Entangle)
	return true
}

func endSubtest() { sim.Running().CloseScope() }

// watchTallies follows a search by a stress test. If the test goes on to read what the
// bodies wrote, the command must run it again, with those writes left in place.
func (c *Check) watchTallies() {
	if !gate.Linked || c.config.OrdinaryGo || c.settings.Keep {
		return
	}
	sim.WatchTallies(func() {
		command.tell(Message{Kind: KeepTallies, Test: c.t.Name()})
		c.t.Errorf("stress: the test reads a variable that a body has changed, and such changes are undone after each execution")
		os.Exit(2)
	})
}
