package sim

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/names"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// nameMemory names the locations of a trace, which are those of tr given by kept, and
// the pointers among its values.
func (tr *tracer) nameMemory(out *trace.Failure, steps []*traced, kept []int) {
	var uses []names.Use
	var fill []func(name string)
	mention := func(text *string) {
		for _, match := range pointerMark.FindAllStringSubmatch(*text, -1) {
			if i, _ := strconv.Atoi(match[1]); i < len(tr.pointers) {
				uses = append(uses, tr.pointers[i])
				fill = append(fill, func(name string) { *text = strings.Replace(*text, match[0], name, 1) })
			}
		}
	}
	for i, step := range steps {
		s := &out.Steps[i]
		if s.Location != trace.None {
			l, from := &out.Locations[s.Location], &tr.locations[kept[s.Location]]
			if l.Name = cmp.Or(tr.names[from.address], from.Name); l.Name == "" {
				uses = append(uses, names.Use{Address: from.address, Size: from.size, Expression: cmp.Or(step.expression, from.expression), Scope: fmt.Sprint(s.Thread, s.Source.Function)})
				fill = append(fill, func(name string) { l.Name = name })
			}
		}
		mention(&s.Read)
		mention(&s.Written)
		mention(&s.Text)
	}
	for i := range out.Locations {
		mention(&out.Locations[i].Initial)
	}
	for i, name := range tr.book.Name(uses) {
		fill[i](name)
	}
}

var (
	numberedThread = regexp.MustCompile(`\bthread [0-9]+\b`)
	literal        = regexp.MustCompile(`(\.(func|gowrap|deferwrap)?[0-9]+|-range[0-9]+)+$`) // ends the name of a function literal
)

// functionLabel returns a thread's function without its package. A literal goes by the
// function that started it and the line, as in "serve@35".
func functionLabel(t *trace.Thread) string {
	last := func(function string) string {
		function = literal.ReplaceAllString(strings.ReplaceAll(function, "[...]", ""), "")
		return function[strings.LastIndex(function, ".")+1:]
	}
	if t.Started.File != "" && (t.Function == "" || literal.MatchString(t.Function)) {
		starter := last(t.Started.Function)
		if strings.HasPrefix(starter, "Test") { // it would be long, and say nothing new
			starter = "func"
		}
		return fmt.Sprint(starter, "@", t.Started.Line)
	}
	return last(t.Function)
}

// nameThreads calls each thread that has only a number after its function.
func (tr *tracer) nameThreads(out *trace.Failure, r *Run) {
	for i := range tr.steps {
		step := &tr.steps[i]
		if thread := &out.Threads[step.Thread]; thread.Function == "" {
			thread.Function = step.outermost
		}
		if step.child != nil {
			out.Threads[step.child.number].Started = cmp.Or(step.Caller, step.Source)
		}
	}
	sharers := map[string][]int{}
	for i, t := range r.live {
		thread := &out.Threads[i]
		name := cmp.Or(tr.book.Started(thread.Started), functionLabel(thread))
		if t.name == "" && i > 0 && name != "" {
			sharers[name] = append(sharers[name], i)
		}
	}
	renamed := map[string]string{}
	for name, threads := range sharers {
		for n, i := range threads {
			if out.Threads[i].Name = name; len(threads) > 1 || name == "main" {
				out.Threads[i].Name = fmt.Sprint(name, "#", n+1)
			}
			renamed[r.live[i].label()] = out.Threads[i].Name
		}
	}
	for _, t := range r.live {
		delete(renamed, t.name)
	}
	rename := func(text *string) {
		*text = numberedThread.ReplaceAllStringFunc(*text, func(old string) string { return cmp.Or(renamed[old], old) })
	}
	// Only texts that are the simulator's own.
	if out.Kind == trace.Race || out.Kind.Blocks() {
		rename(&out.Message)
	}
	for i := range out.Threads {
		rename(&out.Threads[i].Waiting)
	}
	for i := range out.Steps {
		if s := &out.Steps[i]; s.Op == "go" || s.Op == "join" {
			rename(&s.Text)
		}
	}
}
