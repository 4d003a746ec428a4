package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/report"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// underActions reports whether GitHub Actions is reading the output for workflow commands.
func underActions() bool { return os.Getenv("GITHUB_ACTIONS") == "true" }

var commandStart = regexp.MustCompile(`(?m)^(\pZ*)::`)

// withoutCommands keeps a test's own words from being obeyed as workflow
// commands, in their present form or their older one.
func withoutCommands(text string) string {
	return strings.ReplaceAll(commandStart.ReplaceAllString(text, "$1: :"), "##[", "## [")
}

var (
	escapeData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	escapeProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// annotate prints an annotation for each failure, and for each cause of refusal.
func (t *table) annotate(w io.Writer, rows []driver.Row) {
	emit := func(level string, r driver.Row, title, message string) {
		where := ""
		if at, ok := lineToBlame(r, t.dirs[r.Package]); ok {
			where = fmt.Sprintf("file=%s,line=%d,", escapeProperty.Replace(at.File), at.Line)
		}
		lines := strings.Split(strings.ReplaceAll(message, "\t", "    "), "\n")
		for i := range lines {
			lines[i] = report.Harmless(lines[i])
		}
		fmt.Fprintf(w, "::%s %stitle=%s::%s\n", level, where, escapeProperty.Replace(title), escapeData.Replace(strings.Join(lines, "\n")))
	}
	for _, r := range rows {
		if r.Verdict != harness.Failed {
			continue
		}
		message := r.Failure.Message
		if r.Failure.Token != "" {
			message += "\n\nReplay: " + t.replayCommand(r)
		}
		emit("error", r, fmt.Sprintf("%s in %s", r.Failure.Kind, t.title(r)), message)
	}
	for _, g := range refusalsAmong(rows) {
		emit("warning", g.rows[0], g.heading(), g.rows[0].Reason)
	}
}

// lineToBlame returns the likeliest line that is in the repository, with its
// path from the repository's root. dir is the package's folder.
func lineToBlame(r driver.Row, dir string) (trace.Source, bool) {
	root, err := filepath.Abs(cmp.Or(os.Getenv("GITHUB_WORKSPACE"), "."))
	if err == nil {
		root, err = filepath.EvalSymlinks(root)
	}
	if err != nil {
		return trace.Source{}, false
	}
	for _, s := range suspects(r) {
		if !filepath.IsAbs(s.File) {
			s.File = filepath.Join(dir, s.File)
		}
		file, err := filepath.EvalSymlinks(s.File)
		if err != nil || s.Line == 0 {
			continue
		}
		if rel, err := filepath.Rel(root, file); err == nil && filepath.IsLocal(rel) {
			return trace.Source{File: filepath.ToSlash(rel), Line: s.Line}, true
		}
	}
	return trace.Source{}, false
}

// suspects lists the lines that may explain a row, best first: where threads are
// stuck, the marked steps, the lines that its words name, and then any step.
func suspects(r driver.Row) []trace.Source {
	var stuck, marked, named, others []trace.Source
	words := r.Reason
	if f := r.Failure; f != nil {
		words = f.Message
		for _, thread := range slices.Backward(f.Threads) { // main, which is first, mostly waits for the others
			if thread.Waiting != "" {
				stuck = append(stuck, thread.Source)
			}
		}
		for _, step := range slices.Backward(f.Steps) {
			if step.Culprit {
				marked = append(marked, step.Source)
			} else {
				others = append(others, step.Source)
			}
		}
	}
	for _, m := range position.FindAllStringSubmatch(words, -1) {
		line, _ := strconv.Atoi(m[2])
		named = append(named, trace.Source{File: m[1], Line: line})
	}
	return slices.Concat(stuck, marked, named, others)
}
