//go:build unix

package litmus

import (
	"fmt"
	"io"
	"math"
	"strings"
	"syscall"
	"testing"
	"time"
)

// cpuTime counts user and system time over all threads, the collector's too.
func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

type baseline struct {
	file         string
	executions   int64
	genmcSeconds float64
}

func baselines(b *testing.B) (all []baseline) {
	_, rows, _ := strings.Cut(string(readShared(b, "checker-bench/expected.tsv")), "\n")
	for row := range strings.Lines(rows) {
		var base baseline
		if _, err := fmt.Sscan(row, &base.file, &base.executions, &base.genmcSeconds); err != nil {
			b.Fatal(err)
		}
		all = append(all, base)
	}
	return all
}

// runAndPrint does all that the command does with a file, and checks the count.
func runAndPrint(b *testing.B, base baseline, workers int) {
	r, err := Run(b.Context(), parse(b, string(readShared(b, "checker-bench/"+base.file))), Options{Workers: workers})
	if err == nil {
		err = r.Print(io.Discard)
	}
	if err != nil {
		b.Fatal(err)
	}
	if r.Executions() != base.executions {
		b.Fatalf("%d executions, want %d", r.Executions(), base.executions)
	}
}

// BenchmarkCheckerBench compares one worker with GenMC's recorded CPU times.
func BenchmarkCheckerBench(b *testing.B) {
	logRatios := map[string]float64{}
	for _, base := range baselines(b) {
		b.Run(strings.TrimSuffix(base.file, ".litmus"), func(b *testing.B) {
			start := cpuTime(b)
			for b.Loop() {
				runAndPrint(b, base, 1)
			}
			seconds := (cpuTime(b) - start).Seconds() / float64(b.N)
			b.ReportMetric(float64(base.executions)/seconds, "executions/cpu-s")
			b.ReportMetric(base.genmcSeconds/seconds, "x-GenMC")
			logRatios[base.file] = math.Log(base.genmcSeconds / seconds)
		})
	}
	var sum float64
	for _, logRatio := range logRatios {
		sum += logRatio
	}
	if len(logRatios) > 1 {
		fmt.Printf("geometric mean over %d files: %.1f x-GenMC\n", len(logRatios), math.Exp(sum/float64(len(logRatios))))
	}
}

// BenchmarkTwoWorkers compares the elapsed times of one and two workers.
func BenchmarkTwoWorkers(b *testing.B) {
	for _, base := range baselines(b) {
		b.Run(strings.TrimSuffix(base.file, ".litmus"), func(b *testing.B) {
			var elapsed [2]time.Duration
			for b.Loop() {
				for i := range elapsed {
					start := time.Now()
					runAndPrint(b, base, i+1)
					elapsed[i] += time.Since(start)
				}
			}
			b.ReportMetric(elapsed[0].Seconds()/elapsed[1].Seconds(), "x-one-worker")
		})
	}
}
