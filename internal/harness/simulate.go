package harness

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/report"
	"github.com/viewfront/viewfront/internal/sim"
)

// turn makes checks run one at a time. Parallel tests may share package-level
// cells, whose memory the simulator writes to.
var turn sync.Mutex

// history is what a test has done so far. turn guards it.
type history struct {
	calls int                      // of Simulate
	spent map[string]time.Duration // under each model
}

var histories = map[string]*history{}

// Simulate calls explore once for each model that applies, judges what it
// found, and reports that to t and to the command.
func Simulate(t testing.TB, config Config, explore func(*Check)) {
	t.Helper()
	if thread := sim.Current(); thread != nil {
		thread.Refuse("a simulated test cannot start another simulation: stress.Run was called inside a body")
	}
	call := nextCall(t)
	if releaseSetup != nil && releaseSetup.Stop() {
		defer releaseSetup.Reset(patienceWithSetup)
	}
	settings, err := currentSettings()
	var token *Token
	if err == nil && settings.Replay != "" {
		token = new(Token)
		*token, err = ParseToken(settings.Replay)
		settings.Models = []string{token.Model}
	}
	for _, name := range slices.Concat(config.Models, settings.Models) {
		if err == nil {
			_, err = model.ByName(name)
		}
	}
	if err != nil {
		c := &Check{t: t, modelName: config.defaultModel(), result: Result{Verdict: Refused, Reason: err.Error()}}
		c.announce(0)
		return
	}

	models := config.modelsAmong(settings.Models)
	if len(models) == 0 && token == nil {
		reason := "it is written only for " + strings.Join(config.Models, " and ")
		t.Logf("stress: not simulated: %s", reason)
		command.tell(Message{Kind: SkipCheck, Test: t.Name(), Result: Result{Reason: reason}})
	}
	for _, name := range models {
		c := &Check{t: t, config: config, settings: settings, modelName: name, token: token, result: Result{Verdict: Verified}, weakening: askedWeakening()}
		c.model, _ = model.ByName(name)
		c.place = placeOf(t.Name(), call, name)
		if token != nil && token.place == placeOf(whileFuzzing(t.Name()), call, name) {
			c.place = token.place
		}
		// The first release built a whole test under another path, which is part of the place.
		if token != nil && token.place != c.place && !(token.mark == "" && config.OrdinaryGo) {
			t.Logf("stress: not simulated: the replay token is for another test")
			continue
		}
		sim.WatchTallies(nil)
		afresh := *c
		elapsed := c.run(explore)
		if token != nil && token.outdated() && c.result.Failure == nil && !c.interrupted() {
			c, afresh.token = &afresh, nil
			elapsed += c.run(explore)
			c.result.Warnings = append(c.result.Warnings, outdatedToken)
		}
		c.announce(elapsed)
		c.watchTallies()
	}
}

func nextCall(t testing.TB) int {
	turn.Lock()
	defer turn.Unlock()
	name := t.Name()
	if histories[name] == nil {
		histories[name] = &history{spent: map[string]time.Duration{}}
		t.Cleanup(func() { // with -count, the same name comes again
			turn.Lock()
			defer turn.Unlock()
			delete(histories, name)
		})
	}
	histories[name].calls++
	simulatedTests[topLevel(name)] = true
	return histories[name].calls
}

// testBinary names the package under test, to tell its tests from another's.
var testBinary = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Path
	}
	return ""
})

func (c *Config) defaultModel() string {
	if c.DefaultModel != "" {
		return c.DefaultModel
	}
	if c.OrdinaryGo {
		return model.SC.String()
	}
	return model.RC11.String()
}

// modelsAmong returns the models to explore, given those asked for, if any.
func (c *Config) modelsAmong(asked []string) []string {
	switch {
	case len(asked) == 0 && len(c.Models) == 0:
		return []string{c.defaultModel()}
	case len(asked) == 0:
		asked = c.Models
	}
	var models []string
	for _, name := range asked {
		if (len(c.Models) == 0 || slices.Contains(c.Models, name) || slices.Contains(c.OnRequest, name)) && !slices.Contains(models, name) {
			models = append(models, name)
		}
	}
	return models
}

// run explores and judges, and returns the time that it took.
func (c *Check) run(explore func(*Check)) time.Duration {
	turn.Lock()
	defer turn.Unlock()
	defer collectLessOften()()
	command.tell(Message{Kind: BeginCheck, Test: c.t.Name(), Model: c.modelName})
	start, spent := time.Now(), histories[c.t.Name()].spent
	var cancel context.CancelFunc
	c.ctx, cancel = c.timeLimit(spent[c.modelName])
	defer cancel()
	c.advanced = start

	if n := c.settings.Shards; n > 1 && wrapped(c.t) {
		// Every shard must see a failure that the test means to catch, and one counts.
		c.settings.Shards = 0
		if ShardOf(c.place, n) != c.settings.Shard {
			defer func() { c.result.Executions = 0 }()
		}
	}
	if owner, ok := c.ownShard(); !ok {
		c.result = Result{Verdict: c.passingVerdict(), Reason: SearchedBy(owner, c.settings.Shards)}
		return 0
	}
	explore(c)
	if c.t.Skipped() && !c.config.OrdinaryGo {
		c.Refuse("the body skipped the test, which cut its executions short: call Skip before stress.Run")
	}
	c.judge()
	c.suggestFix(explore, time.Since(start))
	c.remark()
	c.result.Sites = c.weakening.sites()
	elapsed := time.Since(start)
	spent[c.modelName] += elapsed
	return elapsed
}

// timeLimit returns a context that ends when the check must, with the reason as its cause.
func (c *Check) timeLimit(spent time.Duration) (context.Context, context.CancelFunc) {
	ctx := context.Background()
	if command != nil {
		ctx = command.interrupted
	}
	if a := c.settings.Allowance; a != nil {
		return context.WithDeadlineCause(ctx, a.AnswerBy, errBudget)
	}
	if limit := c.settings.Timeout; limit > 0 {
		return context.WithTimeoutCause(ctx, limit-spent, fmt.Errorf("the time limit of %v ran out", limit))
	}
	if t, ok := c.t.(*testing.T); ok {
		if deadline, ok := t.Deadline(); ok {
			// Leave time to say what was covered before package testing panics.
			left := time.Until(deadline)
			return context.WithTimeoutCause(ctx, left-min(left/5, 5*time.Second), fmt.Errorf("go test's -timeout was about to run out"))
		}
	}
	return context.WithCancel(ctx)
}

// wrapped reports whether t is of the test's own type, as when a test catches
// the failure of a check in order to examine it.
func wrapped(t testing.TB) bool {
	switch t.(type) {
	case *testing.T, *testing.F, *testing.B:
		return false
	}
	return true
}

// announce reports the result to the command and the test.
func (c *Check) announce(elapsed time.Duration) {
	t, r := c.t, c.result
	t.Helper()
	command.tell(Message{Kind: EndCheck, Test: t.Name(), Model: c.modelName, Result: r, Elapsed: elapsed, Wrapped: wrapped(t)})

	head := fmt.Sprintf("stress: simulated under %s: %s, %d executions", c.modelName, r.Verdict, r.Executions)
	for _, warning := range r.Warnings {
		t.Logf("stress: warning: %s", warning)
	}
	switch {
	case r.Verdict == Failed:
		t.Errorf("%s\n%s", head, c.describeFailure())
	case r.Stop():
		t.Errorf("%s\n%s", head, r.Reason)
	case r.Expected && c.token != nil:
		t.Logf("%s; found the expected fault\n%s", head, c.describeFailure())
	case r.Expected:
		t.Logf("%s; found the expected %s: %s", head, r.Failure.Kind, firstLine(r.Failure.Message))
	case command == nil: // the command prints its own, and keeps this output for other failures
		t.Logf("%s%s", strings.Join(slices.DeleteFunc([]string{head, r.Reason}, func(s string) bool { return s == "" }), "; "), describeOutcomes(r.Outcomes))
	}
	if c.config.Collect != nil && c.exhausted() && !r.Expected {
		c.config.Collect(c.modelName, addCounts(map[string]int64{}, r.Outcomes))
	}
}

func (c *Check) describeFailure() string {
	f := c.result.Failure
	text := strings.TrimRight(report.Text(f, report.Style{}), "\n")
	if f.Token == "" {
		return text
	}
	deep := ""
	if Deep() {
		deep = "VIEWFRONT_DEEP=1 "
	}
	return fmt.Sprintf("%s\n\nReplay: %sVIEWFRONT_REPLAY=%s go test -tags vmem -run '^%s$'", text, deep, f.Token, topLevel(c.t.Name()))
}

// collectLessOften suits the garbage collector to a search, whose heap is tiny and
// all garbage after each execution, unless the user has set GOGC.
func collectLessOften() (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	old := debug.SetGCPercent(400)
	return func() { debug.SetGCPercent(old) }
}
