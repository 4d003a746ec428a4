//go:build !race && !vmem

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const mailbox = "./testdata/weaken/mailbox"

func runWeaken(t *testing.T, wantCode int, args ...string) (output string) {
	t.Helper()
	var out bytes.Buffer
	if code := run(t.Context(), newConsole(nil, &out, &out), append([]string{"weaken"}, args...)); code != wantCode {
		t.Fatalf("weaken %q: exit code %d, want %d\n%s", args, code, wantCode, &out)
	}
	return out.String()
}

func siteRecords(t *testing.T, output string) (records []siteRecord) {
	t.Helper()
	for line := range strings.Lines(output) {
		var r siteRecord
		if strings.HasPrefix(line, "viewfront: ") {
			continue
		}
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%q is not JSON: %v", line, err)
		}
		records = append(records, r)
	}
	return records
}

// annotations returns the verdicts that the mailbox's "want" comments call for.
func annotations(t *testing.T) (want []string) {
	files, _ := filepath.Glob(mailbox + "/*.go")
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(string(source), "\n") {
			if _, verdicts, ok := strings.Cut(strings.TrimSpace(line), "// want "); ok {
				for verdict := range strings.SplitSeq(verdicts, "; ") {
					want = append(want, fmt.Sprintf("%s:%d %s", filepath.Base(file), i+1, verdict))
				}
			}
		}
	}
	return want
}

func TestWeakenJudgesEverySite(t *testing.T) {
	output := runWeaken(t, 3, "-json", mailbox, "./testdata/weaken/unchecked")
	if !strings.Contains(output, "left out for want of a stress test") {
		t.Error("a package without tests was passed over in silence")
	}
	var got, reasons []string
	for _, r := range siteRecords(t, output) {
		got = append(got, fmt.Sprintf("%s:%d %s %s %s %s", filepath.Base(r.File), r.Line, r.Operation, r.Order, r.Weakened, r.Verdict))
		if needed := r.Verdict == "needed"; needed != (r.Kind == "race" && strings.HasPrefix(r.Test, "TestLetter/") && r.Replay != "") {
			t.Errorf("evidence does not fit the verdict: %+v", r)
		}
		if r.Stays != "" {
			reasons = append(reasons, r.Call+": "+r.Stays)
		}
	}
	want := annotations(t)
	slices.Sort(got)
	slices.Sort(want)
	if len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	if want := []string{"m.visits.Load: a reason of two lines."}; !slices.Equal(reasons, want) {
		t.Errorf("reasons to stay: %q, want %q", reasons, want)
	}
}

func TestWeakenWholeFiles(t *testing.T) {
	var got []string
	for _, r := range siteRecords(t, runWeaken(t, 1, "-json", "-files", "-strict", "-run", "Letter", mailbox)) {
		got = append(got, fmt.Sprint(filepath.Base(r.File), " ", r.Sites, " ", r.Order, " ", r.Verdict))
	}
	// No single acquire in fenced.go is needed, but one of them is.
	want := []string{"fenced.go 1 Release needed", "fenced.go 3 Acquire needed", "idle.go 1 Release not shown to be needed", "mailbox.go 3 Release needed", "mailbox.go 4 Acquire needed"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestWeakenPrintsACommandThatReplays(t *testing.T) {
	_, command, _ := strings.Cut(runWeaken(t, 0, mailbox, "-strict", "-site", "fenced.go:11"), "  viewfront weaken ")
	trace := runWeaken(t, 1, strings.Fields(command)...)
	if !strings.Contains(trace, "fenced.go:10") || !strings.Contains(trace, "race") {
		t.Errorf("the trace does not show the race in the user's source:\n%s", trace)
	}
}

func TestWeakenRefuses(t *testing.T) {
	for _, c := range []struct {
		args string
		code int
		want string
	}{
		{"./testdata/weaken/broken", 1, "TestRaise (rc11): not raised"},
		{"./testdata/weaken/unchecked", 2, "calls stress.Run"},
		{mailbox + " -site box.go", 2, "-site matches no ordering"},
		{mailbox + " -run Nothing", 2, "matches -run"},
		{"-site ring.go:x", 2, "FILE.go:LINE"},
		{"-replay vf1.a.b.rc11..vf1-AAEAAb2FgVc", 2, "needs the -site"},
	} {
		if output := runWeaken(t, c.code, strings.Fields(c.args)...); !strings.Contains(output, c.want) {
			t.Errorf("weaken %s: no %q in\n%s", c.args, c.want, output)
		}
	}
}
