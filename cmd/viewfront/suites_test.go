//go:build !race && !vmem

package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

var suites = flag.Bool("suites", false, "also run the suites in ../shared, which takes many minutes")

func TestSharedSuites(t *testing.T) {
	const root = "../.."
	folder, _ := filepath.Abs(root + "/../shared/suites")
	if _, err := os.Stat(folder); err != nil {
		t.Skipf("the suites are not beside the checkout: %v", err)
	}
	if !*suites {
		t.Skip("ask for them with -suites")
	}
	for _, name := range []string{"semantics", "reports"} {
		t.Run(name, func(t *testing.T) {
			out, err := exec.CommandContext(t.Context(), filepath.Join(folder, "run"), "--project", root, filepath.Join(folder, name)).CombinedOutput()
			if t.Logf("%s", out); err != nil {
				t.Error(err)
			}
		})
	}
}
