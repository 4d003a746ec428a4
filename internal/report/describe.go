package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Longer names, values and notes are cut, so that one cannot swamp a trace.
const (
	maxName = 48
	maxNote = 160
)

// execution puts a failure into words, for every format. All the text that it
// returns is harmless.
type execution struct {
	*trace.Failure
	sources
	rows
	overtakers map[int]int
	unfolded   []int // steps in libraries that the cause cites
}

func describe(f *trace.Failure) execution {
	e := execution{Failure: f, sources: newSources(f), overtakers: findOvertakers(f)}
	e.fold(nil)
	e.fold(e.cause().steps)
	return e
}

func brief(text string) string { return shorten(Harmless(text), maxName) }

// number is how a step is shown: people count from 1.
func (e execution) number(step int) string {
	if e.row[step] != trace.None {
		step = e.row[step]
	}
	return "#" + strconv.Itoa(e.rank[step]+1)
}

// functionName leaves out the import path, as in "errgroup.(*Group).Wait".
func functionName(function string) string {
	function = strings.ReplaceAll(function, "[...]", "")
	return shorten(Harmless(function[strings.LastIndex(function, "/")+1:]), 2*maxName)
}

// origins returns a line for each thread that is shown, on what it runs and where it
// started, and one for those that are left out.
func (e execution) origins() (lines []string) {
	var absent, unborn []string
	ran := map[int]bool{}
	for i := range e.Steps {
		ran[e.Steps[i].Thread] = true
	}
	for thread, t := range e.Threads {
		switch {
		case !ran[thread]:
			unborn = append(unborn, e.threadName(thread))
		case !e.involved[thread]:
			absent = append(absent, e.threadName(thread))
		case t.Started.File != "" && len(lines) < maxTextList:
			line := e.threadName(thread) + " started at " + e.place(t.Started)
			if name, _, _ := strings.Cut(t.Name, "#"); t.Function != "" && !strings.HasSuffix(t.Function, name) && !strings.Contains(t.Function, ".func") {
				line += ", and runs " + functionName(t.Function)
			}
			lines = append(lines, line)
		}
	}
	if unborn != nil {
		lines = append(lines, "yet to run: "+shorten(strings.Join(unborn, ", "), maxNote))
	}
	if absent != nil {
		lines = append(lines, "left out, as they play no part: "+shorten(strings.Join(absent, ", "), maxNote))
	}
	return lines
}

func (e execution) threadName(thread int) string {
	if name := e.Threads[thread].Name; name != "" {
		return brief(name)
	}
	return "thread " + strconv.Itoa(thread)
}

func (e execution) locationName(location int) string {
	if name := e.Locations[location].Name; name != "" {
		return brief(name)
	}
	return "cell " + strconv.Itoa(location)
}

// action says what a step did, as in "add.release count: 1 -> 2".
func (e execution) action(step int) string {
	s := &e.Steps[step]
	if e.isCall(step) {
		return e.callAction(step)
	}
	text := Harmless(s.Op)
	if s.Order != "" {
		verb, rest, _ := strings.Cut(text, " ") // as in "cas.acquire failed"
		text = strings.TrimSpace(verb + "." + Harmless(s.Order) + " " + rest)
	}
	if s.Location != trace.None {
		text += " " + e.locationName(s.Location)
	}
	switch {
	case s.Read != "" && s.Written != "":
		text += ": " + brief(s.Read) + " -> " + brief(s.Written)
	case s.Read != "" || s.Written != "":
		text += " = " + brief(s.Read+s.Written)
	}
	if s.Text != "" {
		text += " " + shorten(Harmless(s.Text), maxNote)
	}
	return text
}

func (e execution) callAction(step int) string {
	text, separator := functionName(e.Steps[step].Library), ": go "
	for _, member := range e.members[step] {
		if s := &e.Steps[member]; s.Op == "go" {
			text, separator = text+separator+brief(s.Text), ", "
		}
	}
	if s := &e.Steps[step]; s.Text == unfinished {
		text += " " + unfinished
	}
	return text
}

// source returns the step whose write a step read, or trace.None.
func (e execution) source(step int) int {
	if s := &e.Steps[step]; s.Read != "" {
		return s.ReadsFrom
	}
	return trace.None
}

// readsInitial reports whether a step read a location's initial value.
func (e execution) readsInitial(step int) bool {
	s := &e.Steps[step]
	return s.Read != "" && s.Location != trace.None && s.ReadsFrom == trace.None
}

// missed returns the newest write that a stale read could have seen, or
// trace.None.
func (e execution) missed(step int) int {
	s := &e.Steps[step]
	if !s.Stale || s.Location == trace.None {
		return trace.None
	}
	for _, write := range slices.Backward(e.Locations[s.Location].Writes) {
		if write == s.ReadsFrom {
			break
		}
		if write < step {
			return write
		}
	}
	return trace.None
}

// origin says which write a step saw and what it synchronised with.
func (e execution) origin(step int) string {
	s := &e.Steps[step]
	var parts []string
	from, syncs, call := e.source(step), e.syncs(step, false), e.isCall(step)
	switch {
	case call:
		from = trace.None
	case e.readsInitial(step):
		parts = append(parts, "initial value")
	case from != trace.None && slices.Contains(s.SyncsWith, from):
		parts = append(parts, "from "+e.number(from), "synchronises")
	case from != trace.None:
		parts = append(parts, "from "+e.number(from))
	}
	const maxListed = 4
	var others []string
	for _, other := range syncs {
		if from == trace.None || other != e.row[from] {
			others = append(others, e.number(other))
		}
	}
	if len(others) > maxListed {
		others = append(others[:maxListed], "...")
	}
	switch {
	case others == nil:
	case s.Order == "" || call: // starting, joining and the like always synchronise
		parts = append(parts, "after "+strings.Join(others, " "))
	default:
		parts = append(parts, "synchronises with "+strings.Join(others, " "))
	}
	if call {
		return strings.Join(parts, ", ")
	}
	if earlier := e.overtaken(step); earlier != trace.None {
		parts = append(parts, "OVERWRITTEN by "+e.number(earlier))
	}
	if newer := e.missed(step); newer != trace.None {
		parts = append(parts, fmt.Sprintf("STALE: %s wrote %s", e.number(newer), brief(e.Steps[newer].Written)))
	} else if s.Stale {
		parts = append(parts, "STALE")
	}
	return strings.Join(parts, ", ")
}

// waiting says what a blocked thread waits for, and is empty for any other.
func (e execution) waiting(thread int) string {
	t := &e.Threads[thread]
	if t.Waiting == "" {
		return ""
	}
	text := shorten(Harmless(t.Waiting), maxNote)
	if place := e.place(t.Source); place != "" {
		text += " (" + place + ")"
	}
	return text
}

func callLabel(c trace.Call) string { return shorten(Harmless(c.Label), maxNote) }

func (e execution) callSpan(c trace.Call) string {
	switch {
	case c.First == trace.None:
		return "no steps"
	case c.Last == trace.None:
		return e.number(c.First) + " on"
	case e.row[c.First] == e.row[c.Last]:
		return e.number(c.First)
	}
	return e.number(c.First) + " to " + e.number(c.Last)
}

// headline is the kind of failure and the model that allows it.
func (e execution) headline() string {
	if e.Model == "" {
		return Harmless(string(e.Kind))
	}
	return Harmless(string(e.Kind) + " under " + e.Model)
}

// message returns the failure's message up to its first blank line, and the rest.
func (e execution) message() (head, rest []string) {
	lines := harmlessLines(e.Message)
	if blank := slices.Index(lines, ""); blank > 0 {
		return lines[:blank], lines[blank+1:]
	}
	return lines, nil
}
