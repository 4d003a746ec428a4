package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// buggy is a package with the top-level tests that should fail.
type buggy struct {
	module string // the folder in which to call the tools
	path   string // as a pattern
	tests  []string
}

// bugsIn reads a module's list of bugs. Without one, every test should fail.
func bugsIn(ctx context.Context, module string) ([]buggy, error) {
	for _, name := range []string{"expected.tsv", "known.tsv"} {
		text, err := os.ReadFile(filepath.Join(module, name))
		if err == nil {
			return parseList(module, string(text))
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	paths, err := goCommand(ctx, module, "list", "./...")
	if err != nil {
		return nil, err
	}
	var packages []buggy
	for path := range strings.FieldsSeq(paths) {
		names, err := goCommand(ctx, module, "test", "-vet=off", "-list=^Test", path)
		if err != nil {
			return nil, err
		}
		if tests := testName.FindAllString(names, -1); tests != nil {
			packages = append(packages, buggy{module, path, tests})
		}
	}
	return packages, nil
}

var (
	testName = regexp.MustCompile(`(?m)^Test\S*$`)
	noBug    = regexp.MustCompile(`\b(verified|sampled|passed|pass)\b`)
)

// parseList reads tab-separated rows under a heading. The column "package" or
// "folder" is needed. "test" defaults to TestBuggy. A row is left out if its
// "expect" allows a pass.
func parseList(module, text string) (packages []buggy, err error) {
	var heading []string
	for line := range strings.Lines(strings.TrimPrefix(text, "\ufeff")) {
		if strings.TrimSpace(line) == "" {
			continue
		}
		cells := strings.Split(line, "\t")
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		if heading == nil {
			heading = cells
			continue
		}
		cell := func(column string) string {
			if i := slices.Index(heading, column); i >= 0 && i < len(cells) {
				return cells[i]
			}
			return ""
		}
		path := cmp.Or(cell("package"), cell("folder"))
		if path == "" {
			return nil, fmt.Errorf("%s: the list of bugs names no package in %q", module, line)
		}
		if noBug.MatchString(cell("expect")) {
			continue
		}
		if _, err := os.Stat(filepath.Join(module, path)); err == nil {
			path = "./" + path
		}
		i := slices.IndexFunc(packages, func(p buggy) bool { return p.path == path })
		if i < 0 {
			i, packages = len(packages), append(packages, buggy{module: module, path: path})
		}
		packages[i].tests = append(packages[i].tests, cmp.Or(cell("test"), "TestBuggy"))
	}
	return packages, nil
}

func goCommand(ctx context.Context, dir string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s in %s: %w\n%s", args[0], dir, err, &stderr)
	}
	return strings.TrimSpace(string(out)), nil
}
