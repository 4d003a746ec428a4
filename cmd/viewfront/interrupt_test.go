//go:build unix && !race && !vmem

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// TestInterrupt takes the whole path, from the command line through the build.
func TestInterrupt(t *testing.T) {
	checkShop(t, "orders", "-run", "PassRelease") // fills the build cache
	t.Parallel()
	temp, pidFile := t.TempDir(), filepath.Join(t.TempDir(), "pid")
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, "check", "-json", "./orders", "-run", "Endless|Stuck$", "-workers", "1")
	cmd.Dir = shop.dir
	cmd.Env = append(cmd.Environ(), asCommand+"=1", "GOWORK=off", "TMPDIR="+temp, "SHOP_PID_FILE="+pidFile)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	exited := make(chan error, 1)
	go func() { exited <- cmd.Wait() }()

	pid := 0
	for pid == 0 {
		select {
		case err := <-exited:
			t.Fatalf("the command ended early: %v\n%s", err, &stderr)
		case <-time.After(50 * time.Millisecond):
			text, _ := os.ReadFile(pidFile)
			pid, _ = strconv.Atoi(string(text))
		}
	}
	time.Sleep(500 * time.Millisecond)
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	<-exited

	records := outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}.records(t, 3)
	wantRows(t, records, withKind, "TestEndless rc11 incomplete", "TestStuck rc11 incomplete")
	if r := records["TestEndless rc11"]; r.Executions == 0 {
		t.Errorf("nothing is said to be covered: %+v", r)
	}
	if syscall.Kill(pid, 0) == nil {
		t.Errorf("the test process %d is still running", pid)
	}
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Errorf("temporary files are left: %v", left)
	}
}
