// Package driver is the command's side of a check. It builds test binaries,
// runs each top-level test in a process of its own, shares searches among
// workers, and turns what the processes say into rows.
package driver

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
)

// Options says which tests to run, and how.
type Options struct {
	Run     string        // as for go test
	Skip    string        // as for go test
	Short   bool          // as for go test
	Args    []string      // for each test process, after the other arguments
	Models  []string      // nil for each test's own
	Timeout time.Duration // for each test and model; 0 for none
	Budget  time.Duration // for all the tests together; 0 for none
	Samples int
	Seed    uint64
	Replay  string
	Deep    bool
	Leaks   harness.Leaks
	Slack   *time.Duration // nil for the default
	Env     []string       // added to the environment of each test process

	Preemptions *int // nil for no bound
	NoSymmetry  bool

	// Workers is the number of processes, which then share each search.
	// With 0, there is one for each core, and each has a test to itself.
	Workers int

	Shard, Shards int // Shard counts from 0; Shards is 0 if there are none

	FailFast     bool   // stop at the first failed row, and report no more
	DefaultModel string // for rows of tests that never began a search; "" means rc11
}

// Validate reports options that cannot be honoured.
func (o Options) Validate() error {
	if _, err := parsePattern(o.Run); err != nil {
		return fmt.Errorf("-run: %w", err)
	}
	if _, err := parsePattern(o.Skip); err != nil {
		return fmt.Errorf("-skip: %w", err)
	}
	if o.Timeout < 0 {
		return fmt.Errorf("-timeout %v is negative", o.Timeout)
	}
	if o.Budget < 0 {
		return fmt.Errorf("-budget %v is negative", o.Budget)
	}
	if o.Preemptions != nil && (o.Samples > 0 || o.Replay != "") {
		return fmt.Errorf("-preemptions chooses the search, so it cannot go with -sample or -replay")
	}
	if o.Replay == "" {
		return nil
	}
	token, err := harness.ParseToken(o.Replay)
	switch {
	case err != nil:
		return err
	case o.Samples > 0 || o.Shards > 0:
		return fmt.Errorf("-replay runs one execution, so it cannot go with -sample or -shard")
	case len(o.Models) > 0 && (len(o.Models) > 1 || o.Models[0] != token.Model):
		return fmt.Errorf("the replay token is for the model %s, not %s", token.Model, strings.Join(o.Models, ","))
	}
	return nil
}

// Selects reports whether the options select this top-level test.
func (o Options) Selects(test string) bool { return o.testFlag(test) != "" && !o.skips(test) }

// skips reports whether -skip leaves out all of this top-level test. As in
// go test, the first alternative that matches decides.
func (o Options) skips(test string) bool {
	if o.Skip == "" {
		return false
	}
	alternatives, _ := parsePattern(o.Skip)
	i := slices.IndexFunc(alternatives, func(a alternative) bool { return a.top.MatchString(test) })
	return i >= 0 && alternatives[i].rest == ""
}

// arguments returns the command line of the process that runs this top-level test.
func (o Options) arguments(test string) []string {
	args := []string{"-test.v=test2json", "-test.paniconexit0", "-test.run=" + o.testFlag(test)}
	if o.Skip != "" {
		args = append(args, "-test.skip="+o.Skip)
	}
	if o.Short {
		args = append(args, "-test.short")
	}
	return append(args, o.Args...)
}

// testFlag returns the value of -test.run that runs only this top-level test,
// and those of its subtests that are selected. It is "" if there are none.
func (o Options) testFlag(test string) string {
	if token, err := harness.ParseToken(o.Replay); err == nil && !token.IsFor(test) {
		return ""
	}
	alternatives, _ := parsePattern(o.Run)
	var kept []string
	for _, a := range alternatives {
		if a.top.MatchString(test) {
			kept = append(kept, "^"+test+"$"+a.rest)
		}
	}
	return strings.Join(kept, "|")
}

func (o Options) firstModel() string {
	if len(o.Models) > 0 {
		return o.Models[0]
	}
	return cmp.Or(o.DefaultModel, "rc11")
}

// alternative is one branch of a -run pattern.
type alternative struct {
	top  *regexp.Regexp
	rest string // for subtests, with its leading slash
}

// parsePattern splits a pattern as go test does: at bars and then at slashes,
// outside brackets.
func parsePattern(pattern string) ([]alternative, error) {
	var alternatives []alternative
	for _, branch := range splitOutsideBrackets(pattern, '|') {
		levels := splitOutsideBrackets(branch, '/')
		for i, level := range levels {
			re, err := regexp.Compile(level)
			if err != nil {
				return nil, err
			}
			if i == 0 {
				alternatives = append(alternatives, alternative{re, branch[len(level):]})
			}
		}
	}
	return alternatives, nil
}

func splitOutsideBrackets(s string, separator byte) []string {
	var parts []string
	start, depth, inClass := 0, 0, false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case c == '\\':
			i++
		case c == '[' || c == ']':
			inClass = c == '['
		case inClass:
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == separator && depth == 0:
			parts, start = append(parts, s[start:i]), i+1
		}
	}
	return append(parts, s[start:])
}
