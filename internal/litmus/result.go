package litmus

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

// Result is what all of a test's executions show.
type Result struct {
	// Satisfying and Others count the executions whose final state does and
	// does not meet the condition, whatever its quantifier.
	Satisfying, Others int64
	Race               bool
	Warning            string // why the model may not apply to the test
	Elapsed            time.Duration

	test     *syntax.Test
	shown    []syntax.Item
	states   []*tupleCounts // each worker's, sorted
	distinct int
}

// shownItems lists what a state line shows, in herd7's order: registers by
// thread and name, then locations by name.
func shownItems(test *syntax.Test) []syntax.Item {
	items := test.Condition.AppendItems(slices.Clone(test.Shown))
	slices.SortFunc(items, func(a, b syntax.Item) int {
		memoryLast := cmp.Compare(uint(a.Thread), uint(b.Thread))
		return cmp.Or(memoryLast, cmp.Compare(test.Variable(a).Name, test.Variable(b).Name))
	})
	return slices.Compact(items)
}

func (r *Result) gather(tallies []*tally) {
	var sorting sync.WaitGroup
	for _, t := range tallies {
		r.Race = r.Race || t.race
		r.states = append(r.states, &t.states)
		sorting.Go(t.states.sort)
	}
	sorting.Wait()

	column := make(map[syntax.Item]int, len(r.shown))
	for i, item := range r.shown {
		column[item] = i
	}
	for values, count := range merged(r.states) {
		r.distinct++
		if r.test.Condition.Holds(func(item syntax.Item) int32 { return values[column[item]] }) {
			r.Satisfying += count
		} else {
			r.Others += count
		}
	}
}

// Executions returns the number of consistent executions that pass the filter.
func (r *Result) Executions() int64 { return r.Satisfying + r.Others }

// Observation says how often the condition holds: Never, Sometimes or Always.
func (r *Result) Observation() string {
	switch {
	case r.Satisfying == 0:
		return "Never"
	case r.Others == 0:
		return "Always"
	}
	return "Sometimes"
}

// stateLines yields each distinct final state as a line, in a reused buffer.
func (r *Result) stateLines() iter.Seq[[]byte] {
	labels := make([]string, len(r.shown))
	for i, item := range r.shown {
		if labels[i] = r.itemName(item) + "="; i > 0 {
			labels[i] = " " + labels[i]
		}
	}
	return func(yield func([]byte) bool) {
		var line []byte
		for values := range merged(r.states) {
			line = line[:0]
			for i, value := range values {
				line = append(line, labels[i]...)
				if 0 <= value && value <= 9 { // most are, and there may be millions
					line = append(line, byte('0'+value), ';')
				} else {
					line = append(strconv.AppendInt(line, int64(value), 10), ';')
				}
			}
			if !yield(line) {
				return
			}
		}
	}
}

func (r *Result) itemName(item syntax.Item) string {
	if item.Thread == syntax.Memory {
		return "[" + r.test.Variable(item).Name + "]"
	}
	return strconv.Itoa(item.Thread) + ":" + r.test.Variable(item).Name
}
