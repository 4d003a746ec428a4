package primitives

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestSubtestsAndCleanups(t *testing.T) {
	order := make(chan string, 5)
	t.Run("group", func(t *testing.T) {
		t.Cleanup(func() { order <- "cleanup:" + t.Context().Err().Error() })
		for _, name := range []string{"a", "b"} {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				order <- name
			})
		}
		t.Run("skipped", func(t *testing.T) { t.SkipNow() })
		order <- t.Name()
	})
	const first, last = "TestSubtestsAndCleanups/group ", " cleanup:context canceled"
	outcome(t, first+"a b"+last+"|"+first+"b a"+last, <-order, <-order, <-order, <-order)
}

func TestParallelSubtests_race(t *testing.T) {
	x := 0
	for range 2 {
		t.Run("", func(t *testing.T) { t.Parallel(); x++ })
	}
}

func TestErrorInCleanup_assertion(t *testing.T) { t.Cleanup(func() { t.Error("late") }) }

func TestGoroutine_panic(t *testing.T) { together(func() { panic("boom") }) }

func TestExit_panic(t *testing.T) { os.Exit(0) }

func TestAlways_skip(t *testing.T) { t.Skip("not today") }

func TestEnvironmentIsFresh(t *testing.T) {
	before := os.Getenv("PRIMITIVES")
	t.Setenv("PRIMITIVES", "set")
	branch()
	if before != "" {
		t.Error("the variable survived an execution")
	}
}

func TestLibraryVariableIsFresh_verified(t *testing.T) {
	if io.ErrNoProgress == nil {
		t.Error("the assignment survived an execution")
	}
	branch()
	io.ErrNoProgress = nil
}

func TestFilesAreFresh(t *testing.T) {
	path := filepath.Join(t.TempDir(), "note")
	if _, err := os.Stat(path); err == nil {
		t.Error("the file survived an execution")
	}
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Error(err)
	}
	branch()
}

func TestGoroutinesAreTheSimulatedOnes(t *testing.T) {
	before, stop := runtime.NumGoroutine(), make(chan int)
	go func() { <-stop }()
	buffer := make([]byte, 1<<16)
	stacks := string(buffer[:runtime.Stack(buffer, true)])
	outcome(t, "1 true", runtime.NumGoroutine()-before, strings.Contains(stacks, "created by programs/primitives."+t.Name()))
	close(stop)
}
