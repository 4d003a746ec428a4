package sim

import (
	"strings"

	"github.com/viewfront/viewfront/internal/sim/site"
)

// withoutErrorTrace makes a message of testify's begin with what went wrong. Its stack
// goes last, without the simulator's frames or the one that every message is given.
func withoutErrorTrace(message string) string {
	stack, text, found := strings.Cut(message, "\n\tError:")
	stack, begins := strings.CutPrefix(stack, "Error Trace:")
	if !found || !begins {
		return message
	}
	var lines []string
	for line := range strings.SplitSeq(text, "\n") {
		// Each line is a label, or blanks as wide, between tabs.
		label, rest, _ := strings.Cut(strings.TrimPrefix(line, "\t"), "\t")
		lines = append(lines, strings.TrimRight(strings.TrimPrefix(strings.TrimSpace(label)+" "+rest, " "), " "))
	}
	lines[0] = strings.TrimSuffix(lines[0], ":")
	for _, place := range strings.Split(stack, "\n")[1:] {
		place = strings.TrimSpace(place)
		if file, _, _ := strings.Cut(place, ".go:"); site.OwnerOf("", file+".go") == site.User {
			lines = append(lines, "called at "+place)
		}
	}
	return strings.Join(lines, "\n")
}
