//go:build vmem

package spec_test

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/stress/spec"
)

const fuzzChild = "SPEC_TEST_FUZZ"

// FuzzSeeded is faulty only under TestFuzzFailureIsReplayed, and there only in
// the fuzzer's worker and in a replay.
func FuzzSeeded(f *testing.F) {
	faulty := os.Getenv(fuzzChild) != "" && (slices.Contains(os.Args, "-test.fuzzworker") || os.Getenv("VIEWFRONT_REPLAY") != "")
	queue := soundBox.with(func(d *boxDesign) { d.blindTake = faulty }).asQueue()
	spec.Fuzz(f, queue, spec.History, spec.UpTo{Threads: 2, Calls: 4})
}

func TestFuzzFailureIsReplayed(t *testing.T) {
	binary, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	run := func(folder, environment string, flags ...string) (output string, failed bool) {
		command := exec.CommandContext(t.Context(), binary, flags...)
		command.Dir, command.Env = folder, []string{fuzzChild + "=1", environment}
		text, err := command.CombinedOutput()
		return string(text), err != nil
	}
	folder := t.TempDir()
	report, _ := run(folder, "VIEWFRONT_REPLAY=", "-test.run=^$", "-test.fuzz=^FuzzSeeded$", "-test.fuzztime=100000x",
		"-test.fuzzminimizetime=1x", "-test.parallel=1", "-test.fuzzcachedir="+t.TempDir())
	line := regexp.MustCompile(`Replay: (VIEWFRONT_REPLAY=\S+) go test -tags vmem -run '(.*)'`).FindStringSubmatch(report)
	if line == nil {
		t.Fatalf("the fuzzer printed no line to replay:\n%s", report)
	}
	// The line works with the input that the fuzzer saved, and without.
	for _, folder := range []string{folder, t.TempDir()} {
		if output, failed := run(folder, line[1], "-test.run="+line[2]); !failed || !strings.Contains(output, "History is broken") {
			t.Errorf("%s did not show the fault:\n%s", line[0], output)
		}
	}
}
