// Viewfront checks concurrent Go code on simulated weak memory.
//
// Run "viewfront -h" for its subcommands, and see docs/command.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
)

// command is a subcommand. Each has a file of its own, which registers it.
type command struct {
	name     string
	rank     int    // its place in the help
	operands string // such as "[packages]"
	summary  string // one line
	help     string // what follows the summary, ending in examples

	// define declares the flags, and returns what to run once they are parsed.
	define func(flags *flag.FlagSet) runner
}

// runner runs a subcommand and returns its exit code. ctx ends on Ctrl-C.
type runner func(ctx context.Context, c *console, operands []string) int

var commands []command

func register(c command) {
	commands = append(commands, c)
	slices.SortStableFunc(commands, func(a, b command) int { return a.rank - b.rank })
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals...)
	code := run(ctx, newConsole(os.Stdin, os.Stdout, os.Stderr), os.Args[1:])
	stop()
	os.Exit(code)
}

func run(ctx context.Context, c *console, args []string) int {
	if len(args) == 0 {
		printOverview(c.stderr)
		return driver.ExitUnusable
	}
	name, args := args[0], args[1:]
	switch name {
	case "-h", "-help", "--help", "help":
		if len(args) == 0 || args[0] == "help" {
			printOverview(c.stdout)
			return driver.ExitPassed
		}
		name, args = args[0], []string{"-h"}
	case "-version", "--version":
		name = "version"
	}
	var names []string
	for _, cmd := range commands {
		if cmd.name == name {
			return cmd.run(ctx, c, args)
		}
		names = append(names, cmd.name)
	}
	if strings.HasPrefix(name, "-") {
		return c.unusable(fmt.Errorf("flags go after the subcommand, as in \"viewfront check %s\"", name))
	}
	return c.unusable(unknown("subcommand", name, names))
}

func (cmd command) run(ctx context.Context, c *console, args []string) int {
	flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	runner := cmd.define(flags)
	operands, err := parseAnywhere(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		cmd.printHelp(c.stdout, flags)
		return driver.ExitPassed
	case err != nil:
		return c.unusable(fmt.Errorf("%w\nRun \"viewfront %s -h\" for help", err, cmd.name))
	}
	return runner(ctx, c, operands)
}

func printOverview(w io.Writer) {
	fmt.Fprint(w, "Viewfront checks concurrent Go code on simulated weak memory.\n\nUsage:\n\n")
	for _, cmd := range commands {
		fmt.Fprintf(w, "  viewfront %-19s %s\n", cmd.name+" "+cmd.operands, cmd.summary)
	}
	fmt.Fprint(w, "\nRun \"viewfront check -h\", and so on, for flags and examples.\n")
}

func (cmd command) printHelp(w io.Writer, flags *flag.FlagSet) {
	hasFlags := false
	flags.VisitAll(func(*flag.Flag) { hasFlags = true })
	usage := cmd.name
	if hasFlags {
		usage += " [flags] " + cmd.operands
	}
	fmt.Fprintf(w, "Usage: viewfront %s\n\n%s.\n%s\n", usage, cmd.summary, strings.TrimSpace(cmd.help))
	if hasFlags {
		fmt.Fprint(w, "\nFlags, before or after the other arguments:\n")
	}
	flags.VisitAll(func(f *flag.Flag) {
		value, text := flag.UnquoteUsage(f)
		if !slices.Contains([]string{"", "0", "0s", "false"}, f.DefValue) {
			text += " (default " + f.DefValue + ")"
		}
		fmt.Fprintf(w, "  %-15s  %s\n", "-"+f.Name+" "+value, text)
	})
}
