package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// repeat runs each of a package's buggy tests under the race detector until it fails.
func (s settings) repeat(ctx context.Context, p buggy) (map[string]finding, error) {
	scratch, err := os.MkdirTemp("", "firstfailure")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	binary := filepath.Join(scratch, "race.exe")
	if _, err := goCommand(ctx, p.module, "test", "-c", "-race", "-vet=off", "-o", binary, p.path); err != nil {
		return nil, err
	}
	dir, err := goCommand(ctx, p.module, "list", "-f={{.Dir}}", p.path)
	if err != nil {
		return nil, err
	}
	findings := map[string]finding{}
	for _, test := range p.tests {
		if findings[test], err = s.repeatOne(ctx, binary, dir, test); err != nil {
			return nil, err
		}
	}
	return findings, ctx.Err()
}

// repeatOne times from the start of the first run. A hang is timed to the start
// of the run that hangs, as if it could be recognised at once.
func (s settings) repeatOne(ctx context.Context, binary, dir, test string) (f finding, err error) {
	cmd := exec.CommandContext(ctx, binary, "-test.v", "-test.failfast", "-test.run=^"+test+"$", fmt.Sprint("-test.count=", s.count))
	output, w, err := os.Pipe()
	if err != nil {
		return f, err
	}
	defer output.Close()
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, w, w
	cmd.Env = append(cmd.Environ(), "GORACE=atexit_sleep_ms=0") // the usual second would look like a hang
	err = cmd.Start()
	w.Close()
	if err != nil {
		return f, err
	}
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()

	first := time.Now()
	latest := first
	failed := func(kind string, at time.Time) (finding, error) { return finding{kind, at.Sub(first), f.runs}, nil }
	for lines := bufio.NewReader(output); time.Since(first) < s.limit; {
		if err := output.SetReadDeadline(latest.Add(s.hang)); err != nil {
			return f, err
		}
		line, err := lines.ReadString('\n')
		switch now := time.Now(); {
		case strings.HasSuffix(line, "=== RUN   "+test+"\n"):
			if f.runs++; f.runs == 1 {
				first = now
			}
			latest = now
		case strings.HasPrefix(line, "WARNING: DATA RACE"):
			return failed("race", now)
		case strings.Contains(line, "--- FAIL: "+test):
			return failed("failure", now)
		case os.IsTimeout(err):
			return failed("hang", latest)
		case err != nil:
			if cmd.Wait() != nil {
				return failed("failure", now)
			}
			return f, nil
		}
	}
	return f, nil
}
