//go:build unix && !race && !vmem

package viewfront_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	step    = regexp.MustCompile("(?s)```(console|diff|sh)\n(.*?)```")
	varying = regexp.MustCompile(`vf1\.\S+|[0-9][0-9.]*`)
)

// TestTranscripts follows each page as a reader would, in a copy of the folder examples.
// It runs the commands of the console blocks and applies the diff blocks. The sh blocks
// are for the checkout itself.
func TestTranscripts(t *testing.T) {
	if _, err := os.Stat("examples"); err != nil {
		t.Skip("a module zip leaves out the nested module examples")
	}
	root, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	bin := t.TempDir()
	mustRun(t, ".", "go", "build", "-o", bin, "./cmd/viewfront")
	t.Setenv("PATH", bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
	t.Setenv("GOWORK", "off")
	t.Setenv("GITHUB_ACTIONS", "")
	for _, page := range pages(t) {
		steps := step.FindAllStringSubmatch(read(t, page), -1)
		if len(steps) == 0 {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS("examples")); err != nil {
				t.Fatal(err)
			}
			mustRun(t, dir, "go", "mod", "edit", "-replace", strings.TrimSuffix(module, "/")+"="+root)
			for _, s := range steps {
				switch {
				case s[1] == "diff":
					applyDiff(t, dir, s[2])
				case s[1] == "console":
					runTranscript(t, dir, s[2])
				case page != "README.md": // whose commands run these tests, or are those of .ci/install
					runCommands(t, s[2])
				}
			}
		})
	}
}

func mustRun(t *testing.T, dir, name string, args ...string) {
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
}

// runCommands leaves out the lines that say they take minutes, and those with a placeholder.
func runCommands(t *testing.T, lines string) {
	for line := range strings.Lines(lines) {
		if !strings.Contains(line, "minutes") && !strings.Contains(line, "TOKEN") {
			mustRun(t, ".", "sh", "-c", line)
		}
	}
}

// runTranscript runs the command after "$ ", and looks for the lines below it in its
// output, in order. Numbers and tokens may differ, and "..." stands for any text.
func runTranscript(t *testing.T, dir, transcript string) {
	command, shown, _ := strings.Cut(strings.TrimPrefix(transcript, "$ "), "\n")
	cmd := exec.CommandContext(t.Context(), "sh", "-c", command)
	cmd.Dir = dir
	out, _ := cmd.CombinedOutput() // some are meant to fail, and their output shows it
	normal := func(text string) string { return varying.ReplaceAllString(squeeze(text), "N") }
	rest := normal(string(out))
	for line := range strings.Lines(shown) {
		for part := range strings.SplitSeq(line, "...") {
			var found bool
			if _, rest, found = strings.Cut(rest, normal(part)); !found {
				t.Fatalf("%s does not print\n%sbut\n%s", command, line, out)
			}
		}
	}
}

// applyDiff applies hunks that are parted by "@@" to the file that the first line names.
func applyDiff(t *testing.T, dir, diff string) {
	name, hunks, _ := strings.Cut(strings.TrimPrefix(diff, "--- "), "\n")
	path := filepath.Join(dir, name)
	text := read(t, path)
	for hunk := range strings.SplitSeq(hunks, "@@\n") {
		var before, after string
		for line := range strings.Lines(hunk) {
			if line[0] != '+' {
				before += line[1:]
			}
			if line[0] != '-' {
				after += line[1:]
			}
		}
		if strings.Count(text, before) != 1 {
			t.Fatalf("%s does not have exactly one\n%s", name, before)
		}
		text = strings.Replace(text, before, after, 1)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}
