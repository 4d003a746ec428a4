//go:build !race && !vmem

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/survey"
)

// A script is two channels' capacities and then each goroutine's steps, such as
// "01|s0 c1|!r0,x0". Its outcome is what each step returned until its goroutine
// ended or blocked.
//
//	s r c l  send, receive, close, len     ! ?  select, without and with a default
//	x        cancel (x0 is its case)       i    lock, increment, unlock
//	p P      poll for that value           R U  RLock, RUnlock
//	a d w    Add, Done, Wait               W V  Lock, Unlock
//	t T Y    the three kinds of try        o O  Once.Do, and one that panics

var (
	scriptCount = flag.Int("scripts", 20, "how many scripts to generate of each theme")
	scripts     = newFixture("testdata/scripts", survey.StressTests)
)

// A theme is what a script is made of. The first goroutine may have steps of its own at each end.
type theme struct {
	steps         []string
	before, after string
}

var (
	channelThemes = []theme{
		{steps: []string{"s0", "s0", "r0", "r0", "c1", "l0", "r1"}},
		{steps: []string{"s0", "r0", "s1", "r1", "x0", "!", "!", "!", "?", "?", "l0"}},
		{steps: []string{"s0", "r0", "x0", "!s0,x0", "!r0,r1", "?s0", "?r0", "c1"}},
		{steps: []string{"i0", "i0", "i0", "p1", "P2", "s0", "r0"}},
	}
	mutexTheme = theme{steps: []string{"i0", "i0", "s0", "r0"}}
	rwTheme    = theme{steps: []string{"R0 U0", "W0 V0", "R0 R0 U0 U0", "R0 i0 U0", "W0 i0 V0", "R0 r0 U0", "s0"}}
	groupTheme = theme{steps: []string{"r0 d0", "w0", "w0", "i0"}, before: "a0 s0 ", after: "d0"}
)

// generate returns scripts of at most so many picks from the theme for each goroutine.
func (th theme) generate(most int) (scripts []string) {
	r := rand.New(rand.NewPCG(1, 2))
	for range *scriptCount {
		parts := []string{fmt.Sprintf("%d%d", r.IntN(3), r.IntN(2))}
		for range 2 + r.IntN(2) {
			part := ""
			for range 1 + r.IntN(most) {
				part += th.pick(r) + " "
			}
			parts = append(parts, part)
		}
		parts[1] = th.before + parts[1] + th.after
		scripts = append(scripts, strings.Join(parts, "|"))
	}
	slices.Sort(scripts)
	return slices.Compact(scripts)
}

func (th theme) pick(r *rand.Rand) string {
	step := th.steps[r.IntN(len(th.steps))]
	if len(step) > 1 {
		return step
	}
	cases := []string{"s0", "s1", "r0", "r1", "x0"}
	r.Shuffle(len(cases), func(i, j int) { cases[i], cases[j] = cases[j], cases[i] })
	return step + strings.Join(cases[:2+r.IntN(2)], ",")
}

// simulatedOutcomes returns each script's outcomes, in order.
func simulatedOutcomes(t *testing.T, all []string, verdict string, flags ...string) (outcomes map[string][]string) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "outcomes")
	o := scripts.run(t, "check", "scripts", slices.Concat(flags, []string{"-json", "-leaks", "none", "-model", "sc", "-timeout", "20s", "-args", file}, all)...)
	for name, r := range o.records(t, 0) {
		if r.Verdict != verdict {
			t.Errorf("%s: %s %s%s", name, r.Verdict, r.Message, r.Reason)
		}
	}
	text, err := os.ReadFile(file)
	if err == nil {
		err = json.Unmarshal(text, &outcomes)
	}
	if err != nil || len(outcomes) != len(all) {
		t.Fatalf("outcomes for %d of %d scripts: %v", len(outcomes), len(all), err)
	}
	return outcomes
}

func TestScriptsAgreeWithTheReference(t *testing.T) {
	for _, th := range append([]theme{mutexTheme, rwTheme, groupTheme}, channelThemes...) {
		for script, got := range simulatedOutcomes(t, th.generate(3), "verified") {
			if want := referenceOutcomes(script); !slices.Equal(got, want) {
				t.Errorf("%s\n got %q\nwant %q", script, got, want)
			}
		}
	}
}

// The real Mutex reads its state with no atomic operation, which is right only in the
// order in which steps really run. So it is sampled, and the scripts are short.
func TestModelsAgreeWithPackageSync(t *testing.T) {
	for name, all := range map[string][]string{
		"Mutex":     theme{steps: []string{"i0", "i0", "t0"}}.generate(1),
		"RWMutex":   theme{steps: []string{"R0 U0", "W0 V0", "R0 R0 U0 U0", "R0 r0 U0", "T0", "Y0"}}.generate(1),
		"WaitGroup": groupTheme.generate(1),
		"Once":      theme{steps: []string{"o0", "o0", "O0"}}.generate(1),
	} {
		t.Run(name, func(t *testing.T) {
			modelled := simulatedOutcomes(t, all, "verified")
			t.Setenv(harness.RealSyncVariable, "1")
			for script, want := range simulatedOutcomes(t, all, "sampled", "-sample", "2000") {
				if got := modelled[script]; !slices.Equal(got, want) {
					t.Errorf("%s\nmodel %q\n real %q", script, got, want)
				}
			}
		})
	}
}
