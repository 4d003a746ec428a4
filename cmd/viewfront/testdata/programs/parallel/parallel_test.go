// Package parallel has top-level tests that pass alone. Their names end in what happens beside the others.
package parallel

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
)

var limit = 1

func TestWriter_race(t *testing.T) {
	t.Parallel()
	limit = 2
}

func TestAlone(t *testing.T) {
	t.Parallel()
	done := make(chan string)
	go func() { done <- fmt.Sprint(1) }()
	if err := os.WriteFile(filepath.Join(t.TempDir(), <-done), nil, 0o600); err != nil {
		t.Error(err)
	}
}

func TestReader_race(t *testing.T) {
	t.Parallel()
	t.Run("part", func(t *testing.T) { t.Log(limit) })
}

func TestSerialWriter(*testing.T) { limit = 3 }

var registry = &struct {
	sync.Mutex
	names map[string]bool
}{names: map[string]bool{}}

func register(t *testing.T) {
	t.Parallel()
	registry.Lock()
	defer registry.Unlock()
	registry.names[t.Name()] = true
}

func TestFirstUnderLock(t *testing.T)  { register(t) }
func TestSecondUnderLock(t *testing.T) { register(t) }

var mode atomic.Int32

func useMode(t *testing.T, mine int32) {
	t.Parallel()
	if mode.Store(mine); mode.Load() != mine {
		t.Error("another test has changed the mode")
	}
}

func TestFirstMode_assertion(t *testing.T)  { useMode(t, 1) }
func TestSecondMode_assertion(t *testing.T) { useMode(t, 2) }

func useFile(t *testing.T) {
	t.Parallel()
	path := filepath.Join(os.TempDir(), "lock")
	if err := os.Mkdir(path, 0o700); err != nil {
		t.Fatal(err)
	}
	os.Remove(path)
}

func TestFirstFile_assertion(t *testing.T)  { useFile(t) }
func TestSecondFile_assertion(t *testing.T) { useFile(t) }
