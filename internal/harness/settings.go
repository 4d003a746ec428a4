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
	var bad error
	if s.Leaks, bad = ParseLeaks(os.Getenv("VIEWFRONT_LEAKS")); bad != nil {
		err = errors.Join(err, fmt.Errorf("VIEWFRONT_LEAKS: %w", bad))
	}
	if text := os.Getenv("VIEWFRONT_SLACK"); text != "" {
		if s.Slack, bad = ParseSlack(text); bad != nil {
			err = errors.Join(err, fmt.Errorf("VIEWFRONT_SLACK: %w", bad))
		}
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
