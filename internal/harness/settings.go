package harness

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
)

// Leaks says which goroutines that are blocked for ever after a test fail it.
type Leaks string

// The policies.
const (
	LikelyLeaks Leaks = "" // all but the workers that are idle in every execution
	AllLeaks    Leaks = "all"
	NoLeaks     Leaks = "none"
)

// ParseLeaks reads a policy as -leaks gives it.
func ParseLeaks(name string) (Leaks, error) {
	switch policy := Leaks(name); policy {
	case "", "default":
		return LikelyLeaks, nil
	case AllLeaks, NoLeaks:
		return policy, nil
	}
	return "", errors.New(`want "default", "all" or "none"`)
}

// DefaultSlack is how far a timer may overtake a runnable goroutine in an
// execution whose failed assertions still count.
const DefaultSlack = time.Millisecond

// ParseSlack reads a duration as -slack gives it.
func ParseSlack(text string) (*time.Duration, error) {
	slack, err := time.ParseDuration(text)
	if err != nil || slack < 0 {
		return nil, errors.New("want a duration of 0 or more, such as 5ms")
	}
	return &slack, nil
}

// EffectiveSlack returns the slack that was asked for, or else the default.
func (s Settings) EffectiveSlack() time.Duration {
	if s.Slack == nil {
		return DefaultSlack
	}
	return *s.Slack
}

// ParsePreemptions reads a bound as -preemptions gives it.
func ParsePreemptions(text string) (*int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return nil, errors.New("want a whole number, 0 or more")
	}
	return &n, nil
}

// ParseNoSymmetry reads the value of -symmetry, and reports whether it is off.
func ParseNoSymmetry(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, errors.New("want true or false")
	}
	return !on, nil
}

// fromEnvironment parses a variable, if it is set, and adds any complaint to errs.
func fromEnvironment[V any](name string, parse func(string) (V, error), errs *error) (value V) {
	text := os.Getenv(name)
	if text == "" {
		return value
	}
	value, err := parse(text)
	if err != nil {
		*errs = errors.Join(*errs, fmt.Errorf("%s=%q: %w", name, text, err))
	}
	return value
}

// currentSettings returns the command's settings or, under plain "go test",
// those in the environment. It reads them on each call, since go test's cache
// notices only the variables that are read while a test runs.
func currentSettings() (s Settings, err error) {
	if command != nil {
		return command.settings, command.err
	}
	number := func(name string) uint64 {
		value := os.Getenv(name)
		n, parseErr := strconv.ParseUint(value, 10, 63)
		if value != "" && parseErr != nil {
			err = errors.Join(err, fmt.Errorf("%s=%q is not a whole number", name, value))
		}
		return n
	}
	s.Samples, s.Seed = int(min(number("VIEWFRONT_SAMPLE"), 1<<31-1)), number("VIEWFRONT_SEED")
	s.Replay = os.Getenv("VIEWFRONT_REPLAY")
	s.Leaks = fromEnvironment("VIEWFRONT_LEAKS", ParseLeaks, &err)
	s.Slack = fromEnvironment("VIEWFRONT_SLACK", ParseSlack, &err)
	s.Preemptions = fromEnvironment("VIEWFRONT_PREEMPTIONS", ParsePreemptions, &err)
	s.NoSymmetry = fromEnvironment("VIEWFRONT_SYMMETRY", ParseNoSymmetry, &err)
	if s.Preemptions != nil && s.Samples > 0 {
		err = errors.Join(err, errors.New("VIEWFRONT_PREEMPTIONS cannot go with VIEWFRONT_SAMPLE"))
	}
	switch names := os.Getenv("VIEWFRONT_MODEL"); names {
	case "":
	case "all":
		s.Models = model.Names()
	default:
		s.Models = strings.Split(names, ",")
	}
	return s, err
}
