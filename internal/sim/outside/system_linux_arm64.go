package outside

import "syscall"

const (
	sysFstatat   = syscall.SYS_FSTATAT
	sysRenameat2 = 276
	sysGetrandom = 278
	sysStatx     = 291
)
