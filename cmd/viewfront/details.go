package main

import (
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/report"
)

// finish prints the details of the rows that need them, and the summary.
// With -json they go to standard error.
func (t *table) finish(rows []driver.Row) {
	w, style := t.stdout, report.Style{Color: t.color, Width: t.width}
	if t.session.json {
		w, style = t.stderr, report.Style{}
	}
	var text strings.Builder
	drawn := map[string]string{}
	for _, r := range rows {
		if details := t.details(r, style, drawn); details != "" && r.Verdict != harness.Refused {
			fmt.Fprintf(&text, "\n--- %s: %s\n%s", r.Verdict, t.title(r), details)
		}
	}
	t.printRefusals(&text, rows)
	t.printSkips(&text)
	if underActions() {
		fmt.Fprint(w, withoutCommands(text.String()))
		t.annotate(w, rows)
	} else {
		fmt.Fprint(w, text.String())
	}
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(w, "\n%s\n", summary(rows, len(t.skips), time.Since(t.began)))
	if shard := t.shard(); shard != "" {
		fmt.Fprintf(w, "This is shard %s. A test is verified only if every shard says so.\n", shard)
	}
}

func (t *table) title(r driver.Row) string {
	return fmt.Sprintf("%s %s (%s)", t.names[r.Package], report.Harmless(r.Test), r.Model)
}

// summary counts the rows in one line.
func summary(rows []driver.Row, skipped int, elapsed time.Duration) string {
	counts := map[harness.Verdict]int{}
	var executions int64
	for _, r := range rows {
		counts[r.Verdict]++
		executions += r.Executions
	}
	text := fmt.Sprintf("%d verified, %d sampled, %d failed, %d refused",
		counts[harness.Verified], counts[harness.Sampled], counts[harness.Failed], counts[harness.Refused])
	if n := counts[harness.Incomplete]; n > 0 {
		text += fmt.Sprintf(", %d incomplete", n)
	}
	if skipped > 0 {
		text += fmt.Sprintf(", %d skipped", skipped)
	}
	return fmt.Sprintf("%s: %s in %.1f s", text, report.Plural(int(executions), "execution"), elapsed.Seconds())
}

func (t *table) printSkips(w io.Writer) {
	if !t.session.verbose {
		return
	}
	for _, s := range t.skips {
		fmt.Fprintf(w, "\n--- skipped: %s %s\n%s\n", t.names[s.Package], report.Harmless(s.Test), report.Harmless(s.Reason))
	}
}

// details words a row's failure, reason and warnings. drawn has the model under which each
// trace was first printed, so that a test's other models need not repeat it.
func (t *table) details(r driver.Row, style report.Style, drawn map[string]string) string {
	var b strings.Builder
	s := t.session
	switch {
	case r.Verdict == harness.Failed, r.Verdict.Passed() && r.Expected && (s.verbose || s.options.Replay != ""):
		text := strings.TrimRight(report.Text(r.Failure, style), "\n")
		key := r.Package + " " + r.Test + strings.Replace(text, " under "+r.Model, "", 1)
		if model, again := drawn[key]; again {
			text = "The same failure as under " + model + "."
		} else {
			drawn[key] = r.Model
		}
		fmt.Fprintln(&b, text)
		if r.Failure.Token != "" {
			fmt.Fprintf(&b, "\nReplay: %s\n", t.replayCommand(r))
		}
	case r.Stop() && r.Reason != driver.NotBegun:
		for line := range strings.SplitSeq(r.Reason, "\n") {
			fmt.Fprintln(&b, report.Harmless(line))
		}
	}
	for _, warning := range r.Warnings {
		// A goroutine is first seen to stay, and only later known to be a leak.
		if _, wait, ok := strings.Cut(warning, "a goroutine still "); !ok || r.Failure == nil || !strings.Contains(r.Failure.Message, wait) {
			fmt.Fprintln(&b, "warning:", report.Harmless(warning))
		}
	}
	if s.verbose {
		for _, outcome := range slices.Sorted(maps.Keys(r.Outcomes)) {
			fmt.Fprintf(&b, "%8d  %s\n", r.Outcomes[outcome], report.Harmless(outcome))
		}
	}
	return b.String()
}

// replayCommand repeats the flags that can change what the test does.
func (t *table) replayCommand(r driver.Row) string {
	s, o := t.session, t.session.options
	words := []string{"viewfront", s.subcommand, t.names[r.Package]}
	add := func(given bool, more ...string) {
		if given {
			words = append(words, more...)
		}
	}
	add(s.tags != "", "-tags", s.tags)
	add(o.Deep, "-deep")
	add(o.Short, "-short")
	whole := !strings.Contains(r.Test, "/") // so any subtests are part of its execution
	add(whole && strings.Contains(o.Run, "/"), "-run", o.Run)
	add(whole && strings.Contains(o.Skip, "/"), "-skip", o.Skip)
	add(o.Leaks != harness.LikelyLeaks, "-leaks", string(o.Leaks))
	if o.Slack != nil {
		words = append(words, "-slack", o.Slack.String())
	}
	words = append(words, "-replay", r.Failure.Token)
	add(len(o.Args) > 0, append([]string{"-args"}, o.Args...)...)
	for i, word := range words {
		words[i] = shellWord(word)
	}
	return strings.Join(words, " ")
}

var plainWord = regexp.MustCompile(`^[\w./,:=@+-]+$`)

func shellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
