//go:build unix

package main

import (
	"os"
	"syscall"
)

// stopSignals end a run in good order. SIGPIPE is among them so that
// "viewfront check | head" also leaves nothing behind.
var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE}
