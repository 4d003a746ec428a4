package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// simulate runs a package's buggy tests under "viewfront test", one at a time.
func (s settings) simulate(ctx context.Context, p buggy) (map[string]finding, error) {
	command, err := exec.LookPath(s.viewfront)
	if err == nil {
		command, err = filepath.Abs(command)
	}
	if err != nil {
		return nil, fmt.Errorf("-viewfront: %w", err)
	}
	cmd := exec.CommandContext(ctx, command, "test", "-json", "-workers=1", "-timeout="+s.limit.String(),
		"-run=^("+strings.Join(p.tests, "|")+")$", p.path)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = p.module, &stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // so that it ends its own processes
	out, err := cmd.Output()
	if len(out) == 0 {
		return nil, fmt.Errorf("viewfront test %s printed no row: %v\n%s", p.path, err, &stderr)
	}
	findings := map[string]finding{}
	for line := range bytes.Lines(out) {
		var row struct {
			Test, Kind string
			Seconds    float64
			Executions int
		}
		if err := json.Unmarshal(line, &row); err != nil {
			return nil, fmt.Errorf("viewfront test %s: %w", p.path, err)
		}
		test, _, _ := strings.Cut(row.Test, "/")
		if f := findings[test]; f.kind == "" {
			findings[test] = finding{row.Kind, f.after + time.Duration(row.Seconds*float64(time.Second)), f.runs + row.Executions}
		}
	}
	return findings, ctx.Err()
}
