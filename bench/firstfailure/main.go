// Firstfailure measures, for each known bug, how long "viewfront test" and
// "go test -race -count=N" take to fail.
//
//	go -C bench run ./firstfailure [flags] FOLDER...
//
// Each folder is a Go module with a list of its bugs. See docs/ci.md for the method.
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
	"time"
)

type settings struct {
	viewfront   string
	limit, hang time.Duration
	count       int
}

func main() {
	var s settings
	flag.StringVar(&s.viewfront, "viewfront", "viewfront", "the built `command`")
	flag.DurationVar(&s.limit, "limit", 10*time.Second, "time for each tool and bug")
	flag.DurationVar(&s.hang, "hang", 2*time.Second, "a native run that takes this long has hung")
	flag.IntVar(&s.count, "count", 1000, "go test's -count")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, s, flag.Args(), os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "firstfailure:", err)
		os.Exit(2)
	}
}

func run(ctx context.Context, s settings, folders []string, w io.Writer) error {
	switch {
	case len(folders) == 0:
		return errors.New("name the folder of a module with known bugs")
	case s.limit <= 0 || s.hang <= 0 || s.count <= 0:
		return errors.New("-limit, -hang and -count must be above 0")
	}
	var simulated, native []finding
	const columns = "%-24s  %-32s  %s\n"
	fmt.Fprintf(w, columns, "VIEWFRONT TEST", fmt.Sprint("GO TEST -RACE -COUNT=", s.count), "BUG")
	for _, folder := range folders {
		packages, err := bugsIn(ctx, folder)
		if err != nil {
			return err
		}
		for _, p := range packages {
			ours, err := s.simulate(ctx, p)
			if err != nil {
				return err
			}
			theirs, err := s.repeat(ctx, p)
			if err != nil {
				return err
			}
			for _, test := range p.tests {
				fmt.Fprintf(w, columns, ours[test], theirs[test], p.path+" "+test)
				simulated, native = append(simulated, ours[test]), append(native, theirs[test])
			}
		}
	}
	fmt.Fprintf(w, "\nviewfront test: %s\ngo test -race:  %s\n", summary(simulated), summary(native))
	return nil
}

// finding is what one tool made of one bug. The zero value is a miss.
type finding struct {
	kind  string // of the failure
	after time.Duration
	runs  int
}

func (f finding) String() string {
	switch {
	case f.kind != "":
		return fmt.Sprintf("%.4f s, %s", f.after.Seconds(), f.kind)
	case f.runs > 0:
		return fmt.Sprintf("missed in %d runs", f.runs)
	}
	return "missed"
}

// summary gives the median over all the bugs, in which a miss is slower than any find.
func summary(findings []finding) string {
	var times []time.Duration
	for _, f := range findings {
		if f.kind != "" {
			times = append(times, f.after)
		}
	}
	slices.Sort(times)
	text := fmt.Sprintf("found %d of %d", len(times), len(findings))
	if middle := len(findings) / 2; middle < len(times) {
		return fmt.Sprintf("%s; median %.4f s; slowest find %.4f s", text, times[middle].Seconds(), times[len(times)-1].Seconds())
	}
	return text + "; the median is a miss"
}
