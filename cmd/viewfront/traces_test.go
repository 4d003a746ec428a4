//go:build !race && !vmem

package main

import (
	"regexp"
	"strings"
	"testing"
)

// Each report must have the phrases given, and lack those that begin with "!".
func TestReportsNameTheFault(t *testing.T) {
	t.Setenv("GITHUB_ACTIONS", "")
	out := programs.run(t, "test", "traces").stdout
	out = regexp.MustCompile(` (at )?#\d+| \(traces_test.go:\d+\)`).ReplaceAllString(strings.Join(strings.Fields(out), " "), "")
	for test, phrases := range map[string][]string{
		"TestSubtests":            {"testing.(*T).Run: go func@18#1", "write booked = 2", "!Parallel", "!Cleanup", "!seq_cst", "!note"},
		"TestEndOfTheTestCancels": {"context.(*cancelCtx).cancel", "!seq_cst"},
		"TestStuckSubtest":        {"Cause: func@39 waits for a receive on make(chan int).", "!seq_cst"},
		"TestErrorTrace":          {"sc: Not equal at ", "expected: 1 Messages: loads called at /app/app_test.go:9", "!testing.go", "!note"},
		"TestValues":              {"write total = -6", "read list[0] = "},
		"TestStopTooLate":         {`main's "close over" comes after timer's "close over"`, "a timer fires 1s ahead", "Timer.Stop timer (false)", "!memory#"},
		"TestCloseBesideSend":     {"out (by a close)", "(by a send)"},
		"TestLostWakeUp":          {"main's send, which took the default", "!warning"},
		"TestRaceInALibrary":      {`log.WriteString("ours")`, `log.WriteString("theirs")`},
		"TestStuckSelect":         {"select s.results<- or <-nil or <-s.jobs ..."},
		"TestMapOrder":            {"traces_test.go:95 map order"},
		"TestSyncMap":             {"sync.(*Map).Store", "send done (1s)", "!seq_cst"},
		"TestWaitInALibrary":      {"Cause: main waits for a select in io.WriteString."},
		"TestBetweenTwoLocks":     {"lets go of from and takes to. In between, main takes the first."},
	} {
		_, report, _ := strings.Cut(out, test+" (sc)")
		report, _, _ = strings.Cut(report, "--- ")
		for _, phrase := range phrases {
			if phrase, lacks := strings.CutPrefix(phrase, "!"); strings.Contains(report, phrase) == lacks {
				t.Errorf("%s: has %q: %t, in %s", test, phrase, lacks, report)
			}
		}
	}
}

func TestOneFailureIsDrawnOnce(t *testing.T) {
	wantCounts(t, programs.run(t, "test", "traces", "-run", "LostWakeUp", "-model", "sc,tso").stdout,
		map[string]int{"Cause:": 1, "The same failure as under sc.": 1, "Replay:": 2})
}
