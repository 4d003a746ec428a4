package outside

import (
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"
)

func both(f, g func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	g()
	wg.Wait()
}

// twice makes the search run a test more than once.
func twice() {
	var mu sync.Mutex
	use := func() { mu.Lock(); defer mu.Unlock() }
	both(use, use)
}

func write(path, text string) { check(os.WriteFile(path, []byte(text), 0o600)) }
func read(path string) string { return string(must(os.ReadFile(path))) }

func want[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("got %v, want %v", got, want)
	}
}

var (
	fixtures = must(os.MkdirTemp("", "fixtures"))
	journal  = must(os.Create(filepath.Join(fixtures, "journal")))
)

func init() { write(filepath.Join(fixtures, "kept"), "as it was") }

// want verified
func TestFilesArePutBack(t *testing.T) {
	kept, fixed := filepath.Join(fixtures, "kept"), filepath.Join(os.TempDir(), "fixed")
	want(t, read(kept), "as it was")
	check(os.Remove(kept))
	check(os.Mkdir(kept, 0))
	must(journal.WriteString("line"))
	want(t, read(journal.Name()), "line")
	check(journal.Close())
	must(os.OpenFile(fixed, os.O_CREATE|os.O_EXCL, 0o600)) // left open
	twice()
}

// want verified
func TestProcessIsPutBack(t *testing.T) {
	want(t, os.Getenv("WORLD"), "")
	want(t, len(read("files_test.go")) > 0, true)
	check(os.Setenv("WORLD", "changed"))
	dir := t.TempDir()
	check(os.Chdir(dir))
	write("here", "text")
	want(t, read(filepath.Join(must(os.Getwd()), "here")), "text")
	want(t, must(os.ReadDir(dir))[0].Name(), "here")
	want(t, time.Since(must(os.Stat("here")).ModTime()).Abs() < time.Second, true)
	twice()
}

// want assertion: got , want
func TestTornFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	write(path, "same")
	both(func() { write(path, "same") }, func() { want(t, read(path), "same") })
}

// want assertion: got , want
func TestTornThroughLink(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "f"), filepath.Join(os.TempDir(), "link")
	write(path, "same")
	check(os.Symlink(path, link))
	both(func() { write(path, "same") }, func() { want(t, read(link), "same") })
}

// want verified
func TestRenameFromAnotherFolder(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	write(path, "same")
	both(func() {
		f := must(os.CreateTemp("", "new"))
		must(f.WriteString("same"))
		check(f.Close())
		check(os.Rename(f.Name(), path))
	}, func() { want(t, read(path), "same") })
}

// want verified
func TestWaitForFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ready")
	both(func() { write(path, "") }, func() {
		for _, err := os.Stat(path); err != nil; _, err = os.Stat(path) {
			time.Sleep(time.Millisecond)
		}
	})
}

// want verified
func TestFileLock(t *testing.T) {
	path, count := filepath.Join(t.TempDir(), "lock"), 0
	write(path, "")
	add := func() {
		f := must(os.Open(path))
		defer f.Close()
		check(syscall.Flock(int(f.Fd()), syscall.LOCK_EX))
		count++
	}
	both(add, add)
	want(t, count, 2)
}

// want verified
func TestStandardStreams(t *testing.T) {
	want(t, len(must(io.ReadAll(os.Stdin))), 0)
	must(os.Stdout.Stat())
	r, w, err := os.Pipe()
	check(err)
	os.Stdout = w
	both(func() { fmt.Print("captured"); w.Close() }, func() { want(t, string(must(io.ReadAll(r))), "captured") })
}

// want verified
func TestSignalToSelf(t *testing.T) {
	ctx, stop := signal.NotifyContext(t.Context(), syscall.SIGUSR2)
	defer stop()
	check(must(os.FindProcess(os.Getpid())).Signal(syscall.SIGUSR2))
	<-ctx.Done()
}

// want verified
func TestRoot(t *testing.T) {
	root := must(os.OpenRoot(t.TempDir()))
	check(root.MkdirAll("a/b", 0o700))
	check(root.WriteFile("a/b/c", nil, 0o600))
	check(root.Rename("a/b/c", "d"))
	check(root.Chmod("d", 0o400))
	want(t, must(root.Stat("d")).Mode(), 0o400)
	twice()
}
