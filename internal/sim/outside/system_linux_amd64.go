package outside

import "syscall"

const (
	sysFstatat   = syscall.SYS_NEWFSTATAT
	sysRenameat2 = 316
	sysGetrandom = 318
	sysStatx     = 332
)
