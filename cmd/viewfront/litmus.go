package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/litmus"
	"github.com/viewfront/viewfront/internal/report"
)

func init() {
	register(command{
		name: "litmus", rank: 3, operands: "FILE...",
		summary: "Print herd7's output for C litmus files",
		help: `
A folder stands for the .litmus files under it, and "-" for standard input.

Exit codes: 0 whether or not the conditions hold; 2 if any file is bad; 3 if a
search was cut short.

  viewfront litmus SB.litmus MP.litmus
  viewfront litmus -model tso tests/
  viewfront litmus -workers 1 - < SB.litmus`,
		define: func(flags *flag.FlagSet) runner {
			var o litmus.Options
			flags.Func("model", "memory `model`: "+strings.Join(model.Names(), ", ")+" (default rc11)", func(name string) (err error) {
				o.Model, err = parseModel(name)
				return err
			})
			workersFlag(flags, &o.Workers, "search with `N` workers (default: one on each core)")
			return func(ctx context.Context, c *console, paths []string) int { return runLitmus(ctx, c, paths, o) }
		},
	})
}

func runLitmus(ctx context.Context, c *console, paths []string, o litmus.Options) int {
	if len(paths) == 0 {
		return c.unusable(errors.New(`name a litmus file, a folder of them, or "-" for standard input`))
	}
	defer c.status("")
	o.Progress = func(file string, executions int64) {
		c.status(fmt.Sprintf("%s %d executions", report.Harmless(filepath.Base(file)), executions))
	}
	switch err := litmus.RunFiles(ctx, paths, o, c.stdin, c.stdout, c.stderr); {
	case err == nil:
		return driver.ExitPassed
	case errors.Is(err, litmus.ErrIncomplete):
		fmt.Fprintln(c.stderr, "viewfront:", err)
		return driver.ExitIncomplete
	case errors.Is(err, litmus.ErrBadInput):
		return driver.ExitUnusable
	default:
		return c.unusable(err)
	}
}
