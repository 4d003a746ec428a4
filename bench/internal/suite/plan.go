// Package suite decides what to measure, and runs the contenders in turns.
package suite

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/viewfront/viewfront/bench/internal/contender"
	"github.com/viewfront/viewfront/bench/internal/results"
)

// A Shape is a number of producers and consumers, or, with no consumers, a
// number of goroutines that have no roles.
type Shape struct{ Producers, Consumers int }

// DefaultShapes is the default of the -goroutines flag.
const DefaultShapes = "1x1,4x4,4x1,1x4,32x32,1,2,8,64"

// ParseShapes reads a list such as "1x1,4x1,8".
func ParseShapes(list string) (shapes []Shape, err error) {
	const most = 4096
	for text := range strings.SplitSeq(list, ",") {
		var counts [2]int
		for i, part := range strings.SplitN(strings.ReplaceAll(text, "×", "x"), "x", 2) {
			if counts[i], err = strconv.Atoi(strings.TrimSpace(part)); err != nil || counts[i] < 1 || counts[i] > most {
				return nil, fmt.Errorf("%q is neither PRODUCERSxCONSUMERS nor a number of goroutines, from 1 to %d", text, most)
			}
		}
		if s := (Shape{counts[0], counts[1]}); !slices.Contains(shapes, s) {
			shapes = append(shapes, s)
		}
	}
	return shapes, nil
}

// A Selection says what to measure.
type Selection struct {
	Shapes     []Shape
	Structures []string       // ours, in any case; none means all
	Targets    *regexp.Regexp // if not nil, only these targets' contenders run
	Loads      *regexp.Regexp // if not nil, only the loads whose names match
	Turns      int            // if not 0, overrides each heat's own
	Scale      float64        // of the length of a turn
}

// A Heat is one load and those who take turns at it.
type Heat struct {
	Load    results.Load
	Entries []contender.Entry
	Turns   int
	Length  time.Duration // of one turn
}

// Plan returns the heats of a selection.
func Plan(s Selection) ([]Heat, error) {
	if err := checkStructures(s.Structures); err != nil {
		return nil, err
	}
	var heats []Heat
	for _, l := range loads(s.Shapes) {
		if l.Kind != results.Floor && s.Loads != nil && !s.Loads.MatchString(l.Name()) {
			continue
		}
		h := Heat{Load: l, Entries: contender.For(l)}
		h.Entries = slices.DeleteFunc(h.Entries, func(e contender.Entry) bool { return !s.wants(l, e) })
		if l.Kind != results.Floor && !slices.ContainsFunc(h.Entries, func(e contender.Entry) bool { return e.Ours }) {
			continue
		}
		h.Turns, h.Length = schedule(l)
		if s.Turns > 0 {
			h.Turns = s.Turns
		}
		h.Length = time.Duration(float64(h.Length) * s.Scale)
		heats = append(heats, h)
	}
	if len(heats) == 1 { // the floor
		var names []string
		for _, t := range Targets {
			if !slices.Contains(names, t.Name) {
				names = append(names, t.Name)
			}
		}
		return nil, fmt.Errorf("the flags leave nothing to measure (the targets are %s)", strings.Join(names, ", "))
	}
	return heats, nil
}

func (s Selection) wants(l results.Load, e contender.Entry) bool {
	if e.Ours && len(s.Structures) > 0 && !slices.ContainsFunc(s.Structures, func(name string) bool { return strings.EqualFold(name, structure(e)) }) {
		return false
	}
	return s.Targets == nil || l.Kind == results.Floor || slices.ContainsFunc(Targets, func(t Target) bool {
		return t.Load == l && (t.Ours == e.Name || t.Peer == e.Name) && s.Targets.MatchString(t.Name)
	})
}

// structure returns an entry's name without its variant.
func structure(e contender.Entry) string {
	name, _, _ := strings.Cut(e.Name, " ")
	return strings.ToLower(name)
}

func checkStructures(names []string) error {
	known := map[string]bool{}
	for _, l := range loads([]Shape{{1, 1}, {2, 0}}) {
		for _, e := range contender.For(l) {
			if e.Ours {
				known[structure(e)] = true
			}
		}
	}
	for _, name := range names {
		if !known[strings.ToLower(name)] {
			return fmt.Errorf("no structure is called %q (there are %s)", name, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		}
	}
	return nil
}

// schedule spends more of the time on the loads that have targets.
func schedule(l results.Load) (turns int, length time.Duration) {
	switch {
	case l.Kind == results.Trickle:
		return 3, 60 * time.Millisecond
	case l.Kind == results.Backlog:
		return 3, 30 * time.Millisecond
	// These need Go's 10 ms time slices to come round, or few goroutines would run.
	case l.Busy:
		return 5, 140 * time.Millisecond
	case l.Goroutines > 2 && ShowsFairness(l):
		return 3, 160 * time.Millisecond
	case l.Goroutines > 2:
		return 3, 80 * time.Millisecond
	case slices.ContainsFunc(Targets, func(t Target) bool { return t.Load == l }):
		return 9, 20 * time.Millisecond
	}
	return 5, 12 * time.Millisecond
}

// ShowsFairness reports whether a load's turns are long enough to judge fairness.
func ShowsFairness(l results.Load) bool {
	return l.Kind == results.Lock && l.Goroutines > 1 && l.Work
}
