//go:build unix

package driver

import (
	"os/exec"
	"syscall"
)

// isolate gives cmd a process group of its own. Ctrl-C then reaches only the
// command, which can ask a search for its counts before ending it.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// killAll ends cmd and whatever it started.
func killAll(cmd *exec.Cmd) error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
