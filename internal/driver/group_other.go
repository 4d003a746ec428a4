//go:build !unix

package driver

import "os/exec"

// isolate does nothing here, so Ctrl-C ends a test process at once, and its row
// has the counts that it last reported.
func isolate(*exec.Cmd) {}

func killAll(cmd *exec.Cmd) error { return cmd.Process.Kill() }
