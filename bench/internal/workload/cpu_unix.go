//go:build unix

package workload

import (
	"syscall"
	"time"
)

// cpuTime returns the CPU that this process has used, in user and kernel mode.
func cpuTime() (time.Duration, error) {
	var usage syscall.Rusage
	err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()), err
}
