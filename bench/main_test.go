package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// This runs every contender for an instant. It judges no speed, but each turn
// checks its items.
func TestEverythingRunsAndIsPresentedAgain(t *testing.T) {
	out := t.TempDir()
	bench := func(args ...string) string {
		s, err := parseFlags(args, io.Discard)
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := run(t.Context(), s, &text, io.Discard); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	measured := bench("-goroutines", "1x1,2x3,1,2", "-turns", "1", "-scale", "0.02", "-out", out)
	for _, want := range []string{"uncontended CAS", "2×3, capacity 1, with work", "Median trip", "Jain", "a small ring", "ten times", "Exchanger", "pool: 1×8, capacity 16, 64-byte items, busy", "99% reads", "select: capacity 128, busy", "2×3, capacity 0", "Eliminated"} {
		if !strings.Contains(measured, want) {
			t.Errorf("no %q in\n%s", want, measured)
		}
	}
	for file, want := range map[string]string{"report.html": "data:image/svg", "benchstat.txt": "contender=Workiva"} {
		if data, _ := os.ReadFile(filepath.Join(out, file)); !strings.Contains(string(data), want) {
			t.Errorf("no %q in %s", want, file)
		}
	}
	if again := bench("-from", filepath.Join(out, "results.json"), "-out", ""); again == "" || !strings.HasPrefix(measured, again) {
		t.Errorf("the saved results read differently:\n%s", again)
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for args, want := range map[string]string{
		"-structures rng":   `no structure is called "rng"`,
		"-goroutines 4x0":   `"4x0" is neither`,
		"-goroutines 1x2x3": `"1x2x3" is neither`,
		"-procs 100000":     "this machine's",
		"-target (":         "-target",
		"-loads (":          "-loads",
		"-target nothing":   "the targets are ring-1x1",
		"-scale NaN":        "-scale",
		"-turns -1":         "-turns",
		"ring":              "unexpected argument",
	} {
		if _, err := parseFlags(strings.Fields(args), io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}
