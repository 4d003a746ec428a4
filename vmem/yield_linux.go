package vmem

import "syscall"

// yieldThread offers this core to another thread of the operating system.
func yieldThread() { syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) }
