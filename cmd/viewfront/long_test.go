//go:build !race && !vmem

package main

import (
	"strings"
	"testing"
)

func TestLongProgramsEndAsTheirNamesSayAndReplay(t *testing.T) {
	t.Parallel()
	records := programs.run(t, "test", "long", "-json", "-run", "_", "-sample", "2").records(t, 1)
	for _, r := range records {
		if _, want, _ := strings.Cut(r.Test, "_"); ending(r) != want {
			t.Errorf("%s: %s\n%.1000s", r.Test, ending(r), explanation(r))
		}
		if r.Verdict != "failed" {
			continue
		}
		if !strings.Contains(r.Message, "long_test.go:") || len(r.Replay) > 80 && !strings.Contains(r.Test, "OnlyTicks") { // that fails in a graph
			t.Errorf("%s: want a source line and a short token in %+v", r.Test, r)
		}
		again := programs.run(t, "test", "long", "-json", "-replay", r.Replay).records(t, 1)[r.Test+" sc"]
		if again.Message != r.Message || again.Replay != r.Replay {
			t.Errorf("got %+v\nand in the replay %+v", r, again)
		}
	}
}

func TestRowBlamesTheTimeForALongTest(t *testing.T) {
	t.Parallel()
	for flag, want := range map[string]string{"-budget": "budget ran out before any execution", "-timeout": "time limit of 700ms ran out"} {
		records := programs.run(t, "test", "long", "-json", "-run", "OutOfTime", flag, "700ms").records(t, 3)
		wantText(t, records["TestOutOfTime sc"].Reason, want)
		wantText(t, records["TestOutOfTimeWithoutSteps sc"].Reason, want)
	}
}

func TestWorkerThatIsReapedLateIsNoLeak(t *testing.T) {
	wantRows(t, programs.run(t, "test", "long", "-json", "-run", "Reaped", "-sample", "16").records(t, 0), ending, "TestReapedLongAfterTheEnd sc sampled")
}
