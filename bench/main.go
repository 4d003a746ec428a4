// Bench measures Viewfront's structures beside their peers and prints the ratios.
//
//	go -C bench run .
//
// It is a module of its own, so that the peers never reach a user's go.mod.
// See docs/performance.md for the method, and -h for the flags.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/pprof"
	"syscall"
	"time"

	"github.com/viewfront/viewfront/bench/internal/report"
	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/suite"
)

func main() {
	s, err := parseFlags(os.Args[1:], os.Stdout)
	if errors.Is(err, flag.ErrHelp) {
		return
	}
	exitOn(err, 2)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	exitOn(run(ctx, s, os.Stdout, os.Stderr), 1)
}

func exitOn(err error, status int) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(status)
	}
}

func run(ctx context.Context, s settings, stdout, stderr io.Writer) error {
	var r results.Results
	var err error
	if s.from != "" {
		r, err = readResults(s.from)
	} else {
		r, err = measure(ctx, s, stderr)
	}
	if ctx.Err() != nil {
		err = errors.New("interrupted; nothing was saved")
	}
	// What was measured before a failure or Ctrl-C is shown, but not saved.
	if err := errors.Join(err, report.WriteText(stdout, r)); err != nil {
		return err
	}
	if s.out != "" {
		if err := writeFiles(s.out, r, stdout); err != nil {
			return err
		}
	}
	if s.manual != "" {
		return updateManual(s.manual, r)
	}
	return nil
}

func measure(ctx context.Context, s settings, stderr io.Writer) (r results.Results, err error) {
	r.Machine = suite.ThisMachine()
	if s.profile != "" {
		file, err := os.Create(s.profile)
		if err != nil {
			return r, err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return r, err
		}
		defer pprof.StopCPUProfile()
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, procs := range s.procs {
		runtime.GOMAXPROCS(procs)
		heats, err := suite.Plan(s.Selection)
		if err != nil {
			return r, err
		}
		show, finish := progress(stderr, procs)
		run, err := suite.Run(ctx, heats, show)
		finish()
		if r.Runs = append(r.Runs, run); err != nil {
			return r, err
		}
	}
	return r, nil
}

// progress keeps one line up to date on a terminal, and elsewhere adds a line
// every few seconds.
func progress(w io.Writer, procs int) (show func(float64, results.Load), finish func()) {
	terminal := false
	if file, ok := w.(*os.File); ok {
		info, err := file.Stat()
		terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	start, last := time.Now(), time.Now()
	show = func(done float64, next results.Load) {
		line := fmt.Sprintf("%3.0f%% %4.0fs  GOMAXPROCS=%d  %s", 100*done, time.Since(start).Seconds(), procs, next.Name())
		if terminal {
			fmt.Fprintf(w, "\r%-78s", line)
		} else if time.Since(last) > 10*time.Second {
			fmt.Fprintln(w, line)
			last = time.Now()
		}
	}
	return show, func() {
		if terminal {
			fmt.Fprintf(w, "\r%78s\r", "")
		}
	}
}
