package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/viewfront/viewfront/internal/driver"
)

func init() {
	register(command{
		name: "version", rank: 9,
		summary: "Print the version of this command",
		help:    "Example:\n\n  viewfront version",
		define:  func(*flag.FlagSet) runner { return printVersion },
	})
}

func printVersion(_ context.Context, c *console, operands []string) int {
	if len(operands) > 0 {
		return c.unusable(errors.New("version takes no arguments"))
	}
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	fmt.Fprintf(c.stdout, "viewfront %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return driver.ExitPassed
}
