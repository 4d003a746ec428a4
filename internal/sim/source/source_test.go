package source

import (
	"os"
	"path/filepath"
	"testing"
)

const spin = "example.com/vmem.(*Backoff).Spin"

// inFile puts code on line 2 of a new file.
func inFile(t *testing.T, code string) string {
	path := filepath.Join(t.TempDir(), "loop.go")
	if err := os.WriteFile(path, []byte("package p; func f(shared *Backoff) { var b Backoff; var v, w int\n"+code+"\n}"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRepeats(t *testing.T) {
	for code, want := range map[string]int{
		"for !x.Load() { b.Spin() }":                                                  0,
		"for { n := x.Load(); n++; if n > 1 { return }; b.Spin() }":                   0,
		"for { v = x.Load(); if v > 0 { break }; b.Spin() }":                          0,
		"for { if x.Load() { q.n++; return }; b.Spin() }":                             0,
		"for !x.CAS() { for x.Load() { b.Spin() } }":                                  0,
		"for range 3 { var b Backoff; for x.Load() { b.Spin() } }":                    0,
		"for range 3 { for b.Reset(); x.Load(); b.Spin() {} }":                        0,
		"for range 3 { for x.Load() { b.Spin() } }":                                   1,
		"for x.Load() { shared.Spin() }":                                              1,
		"for !x.CAS(v) { v = x.Load(); b.Spin() }":                                    1,
		"for { if y.Load() { break }; v = x.Load(); b.Spin() }":                       1,
		"for { switch { case x.Load(): v = 1; break }; b.Spin() }":                    1,
		"for x.Load() { if y.Load() { v = 1; continue }; b.Spin() }":                  1,
		"for !exchange(x, &v) { b.Spin() }":                                           1,
		"for v < 2 { if x.Load() { v++ } else { b.Spin() } }":                         1,
		"for v < 2 { if !x.Load() { b.Spin(); continue }; v++ }":                      1,
		"for v < 2 { if x.Load() { v++; continue }; b.Spin() }":                       1,
		"for v < 2 { switch { case x.Load(): v++; default: b.Spin() } }":              1,
		"for v < 2 { switch { case x.Load(): v++; fallthrough; default: b.Spin() } }": Counts,
		"for v < 2 { if x.Load() { v++ }; b.Spin() }":                                 Counts,
		"for v < 2 { if v++; x.Load() { b.Spin() } }":                                 Counts,
		"for v < 2 { for x.Load() { v++; continue }; b.Spin() }":                      Counts,
		"for v < 2 { switch { case a: v++; if c { break }; continue }; b.Spin() }":    Counts,
		"for ; v < 2; v++ { if !x.Load() { b.Spin(); continue } }":                    Counts,
		"for ; v < 2; b.Spin() { if x.Load() { v++; continue } }":                     Counts,
		"for w == 0 { w = v; v = x.Load(); b.Spin() }":                                2,
		"for i := 0; i < 9; i++ { b.Spin() }":                                         Counts,
		"for range 9 { b.Spin() }":                                                    Counts,
		"for x.Load() { q.n += 2; b.Spin() }":                                         Counts,
		"for x.Load() { p := &v; *p++; b.Spin() }":                                    Counts,
		"for x.Load() { n := v + 1; v = n; b.Spin() }":                                Counts,
		"for x.Load() { s = append(s, 1); b.Spin() }":                                 Counts,
		"for x.Load() { func() { v++; return }(); b.Spin() }":                         Counts,
		"for { v++; if x.Load() { b.Spin(); continue }; return }":                     Counts,
		"for { v++; for x.Load() { break }; b.Spin() }":                               Counts,
		"for time.Since(start) < limit { b.Spin() }":                                  Counts,
		"again: v++; if x.Load() { b.Spin(); goto again }":                            Counts,
		"for x.Load() { if y.Load() { b.Spin() } }; for range 2 { b.Spin() }":         Counts,
	} {
		if hint, ok := Analyse(inFile(t, code), 2, spin); !ok || hint.Repeats != want {
			t.Errorf("%s: %d repeats (%v), want %d", code, hint.Repeats, ok, want)
		}
	}
}

func TestMarked(t *testing.T) {
	for code, want := range map[string]bool{
		"for b.Reset(); x.Load(); b.Spin() {}":                         true,
		"b.Reset(); for x.Load() { if y.Load() { b.Spin() } }":         true,
		"b.Reset(); for { if x.Load() { b.Spin(); continue }; g() }":   true,
		"b.Reset(); for { switch { case a: b.Spin(); default: g() } }": true,
		"b.Reset(); g(); for x.Load() { b.Spin() }":                    false,
		"b.Reset(); for x.Load() { b.Spin(); g() }":                    false,
		"for b.Reset(); x.Load(); g() { b.Spin() }":                    false,
		"for shared.Reset(); x.Load(); b.Spin() {}":                    false,
		"for b.Reset(); x.Load(); { for y.Load() { b.Spin() } }":       false,
	} {
		if hint, ok := Analyse(inFile(t, code), 2, spin); !ok || hint.Marked != want {
			t.Errorf("%s: marked is %v (%v), want %v", code, hint.Marked, ok, want)
		}
	}
}

func TestCalls(t *testing.T) {
	for code, want := range map[string]bool{
		"for b.Reset(); int(x.Load(o)) < len(s); b.Spin() {}": false,
		"for { if x.Load(o) { finish(); return }; b.Spin() }": false,
		"for !poll() { b.Spin() }":                            true,
		"for !x.Load(o) { seen.Add(1); b.Spin() }":            true,
		"for !x.Load(o) { delete(m, 1); b.Spin() }":           true,
		"for step() { for !x.Load(o) { b.Spin() } }":          true,
	} {
		if hint, ok := Analyse(inFile(t, code), 2, spin); !ok || hint.Calls != want {
			t.Errorf("%s: calls is %v (%v), want %v", code, hint.Calls, ok, want)
		}
	}
}

func TestTrimmedPath(t *testing.T) {
	if load("github.com/viewfront/viewfront/internal/sim/source/loop.go") == nil {
		t.Error("a file of this module was not found by its import path")
	}
}

func TestMissingSource(t *testing.T) {
	if _, ok := Analyse(filepath.Join(t.TempDir(), "gone.go"), 2, spin); ok {
		t.Error("a missing file was analysed")
	}
}
