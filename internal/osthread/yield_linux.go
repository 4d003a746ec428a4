package osthread

import "syscall"

// Yield offers this core to another thread of the operating system.
func Yield() { syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) }
