package harness

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/model"
)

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
	switch names := os.Getenv("VIEWFRONT_MODEL"); names {
	case "":
	case "all":
		s.Models = model.Names()
	default:
		s.Models = strings.Split(names, ",")
	}
	return s, err
}
