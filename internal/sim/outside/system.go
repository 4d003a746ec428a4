//go:build linux && (amd64 || arm64)

package outside

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A call is a system call under way.
type call struct {
	*sim.Thread
	gate.SystemCall
	stack *[2]uintptr // the bounds that the caller's stack has now
}

type answer func(c *call) (uintptr, syscall.Errno)

// answers holds every system call that simulated code may make.
var answers = map[uintptr]answer{
	syscall.SYS_GETPID: ask(0, 0), syscall.SYS_GETPPID: ask(0, 0), syscall.SYS_GETPGID: ask(0, 0), syscall.SYS_GETSID: ask(0, 0),
	syscall.SYS_GETUID: ask(0, 0), syscall.SYS_GETEUID: ask(0, 0), syscall.SYS_GETGID: ask(0, 0), syscall.SYS_GETEGID: ask(0, 0),
	syscall.SYS_GETGROUPS: ask(0, 0), syscall.SYS_CAPGET: ask(0, 0), syscall.SYS_GETPRIORITY: ask(0, 0),
	syscall.SYS_UNAME:             ask(0, unsafe.Sizeof(syscall.Utsname{})),
	syscall.SYS_SYSINFO:           ask(0, unsafe.Sizeof(syscall.Sysinfo_t{})),
	syscall.SYS_GETRUSAGE:         ask(1, unsafe.Sizeof(syscall.Rusage{})),
	syscall.SYS_GETRLIMIT:         ask(1, unsafe.Sizeof(syscall.Rlimit{})),
	syscall.SYS_PRLIMIT64:         (*call).limit,
	syscall.SYS_SCHED_GETAFFINITY: func(c *call) (uintptr, syscall.Errno) { return ask(2, c.Arguments[1])(c) },
	sysGetrandom:                  (*call).random,
	syscall.SYS_MMAP:              (*call).mapMemory,
	syscall.SYS_MUNMAP:            pretend(0), // until the execution is undone
	syscall.SYS_IOCTL:             (*call).control,
	sysPidfdOpen:                  pretend(syscall.ENOSYS), // package os then goes by the process's number
	sysOpenat2:                    pretend(syscall.ENOSYS),

	syscall.SYS_OPENAT: (*call).open, syscall.SYS_CLOSE: (*call).close, syscall.SYS_FCNTL: (*call).fcntl, syscall.SYS_FLOCK: (*call).flock,
	syscall.SYS_READ: (*call).read, syscall.SYS_PREAD64: (*call).read, syscall.SYS_GETDENTS64: (*call).read,
	syscall.SYS_WRITE: (*call).write, syscall.SYS_PWRITE64: (*call).write, syscall.SYS_FTRUNCATE: (*call).write,
	syscall.SYS_FALLOCATE: (*call).write, syscall.SYS_FCHMOD: (*call).changeFile, syscall.SYS_LSEEK: (*call).seek,
	syscall.SYS_FSYNC: (*call).flush, syscall.SYS_FDATASYNC: (*call).flush,
	syscall.SYS_FSTAT: askFile(unsafe.Sizeof(syscall.Stat_t{})), syscall.SYS_FSTATFS: askFile(unsafe.Sizeof(syscall.Statfs_t{})),

	syscall.SYS_GETCWD: (*call).getFolder, syscall.SYS_CHDIR: (*call).changeFolder, syscall.SYS_FCHDIR: (*call).changeFolder,
	sysFstatat: (*call).stat, sysStatx: (*call).stat, syscall.SYS_STATFS: (*call).statSystem,
	syscall.SYS_FACCESSAT: (*call).access, sysFaccessat2: (*call).access, syscall.SYS_READLINKAT: (*call).readLink,
	syscall.SYS_MKDIRAT: (*call).makeFolder, syscall.SYS_UNLINKAT: (*call).remove, syscall.SYS_SYMLINKAT: (*call).symlink,
	syscall.SYS_RENAMEAT: (*call).move, sysRenameat2: (*call).move, syscall.SYS_LINKAT: (*call).move,
	syscall.SYS_FCHMODAT: (*call).changePath, sysFchmodat2: (*call).changePath,
	syscall.SYS_UTIMENSAT: (*call).changePath, syscall.SYS_TRUNCATE: (*call).truncate,
}

// These have one number on every processor.
const (
	sysPidfdOpen  = 434
	sysOpenat2    = 437
	sysFaccessat2 = 439
	sysFchmodat2  = 452
)

func installSystem(scratch string) {
	gate.Outside.Call = systemCall
	installFiles(scratch)
}

// mappings holds the address and the length of what this execution has mapped.
var mappings [][2]uintptr

func undoSystem() {
	for _, m := range mappings {
		syscall.Syscall(syscall.SYS_MUNMAP, m[0], m[1], 0)
	}
	mappings = mappings[:0]
	closeDescriptors()
	restoreFiles()
}

func systemCall(s gate.SystemCall) (result, errno uintptr) {
	stack := arena.At[[2]uintptr](gate.Hooks.Simulated) // a goroutine begins with its stack's bounds
	t, entry := enter()
	defer entry.Leave()
	c := &call{Thread: t, SystemCall: s, stack: stack}
	if s.Arguments[0] == gate.EndDescriptor {
		return c.onEnd()
	}
	answer := answers[s.Number]
	if answer == nil {
		c.refuse()
	}
	result, err := answer(c)
	if err != 0 {
		result = ^uintptr(0)
	}
	return result, uintptr(err)
}

// onEnd answers a call on the descriptor of a connection or a pipe, which no kernel knows.
func (c *call) onEnd() (result, errno uintptr) {
	switch c.Number {
	case syscall.SYS_IOCTL:
		return ^uintptr(0), uintptr(syscall.ENOTTY)
	case syscall.SYS_LSEEK:
		return ^uintptr(0), uintptr(syscall.ESPIPE)
	case syscall.SYS_FSYNC:
		return ^uintptr(0), uintptr(syscall.EINVAL)
	case syscall.SYS_FSTAT:
		c.fills(1, unsafe.Sizeof(syscall.Stat_t{}))
		*(*syscall.Stat_t)(c.pointer(1)) = syscall.Stat_t{Mode: syscall.S_IFIFO | 0o600, Nlink: 1}
	case syscall.SYS_SETSOCKOPT:
	default:
		if c.Number != syscall.SYS_FCNTL || !setsFlags(c.Arguments[1]) {
			c.RefuseOutside("a system call on the descriptor of a connection or a pipe", c.name())
		}
	}
	return 0, 0
}

func (c *call) refuse() {
	c.RefuseOutside("a system call that may act on the outside world", c.name())
}

// name returns the outermost function of package syscall or unix that is making the call.
func (c *call) name() string {
	name := ""
	for frames, more := runtime.CallersFrames(c.Stack()), true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if short := f.Function[strings.LastIndexByte(f.Function, '/')+1:]; strings.HasPrefix(short, "syscall.") || strings.HasPrefix(short, "unix.") {
			name = short + ", "
		}
	}
	return fmt.Sprintf("%snumber %d", name, c.Number)
}

// argument returns an argument, which is good only until the stack next moves.
//
//go:nosplit
func (c *call) argument(i int) uintptr {
	if c.onStack(i) {
		return c.Arguments[i] + c.stack[1] - c.Bounds[1]
	}
	return c.Arguments[i]
}

//go:nosplit
func (c *call) onStack(i int) bool {
	return c.Bounds[0] <= c.Arguments[i] && c.Arguments[i] < c.Bounds[1]
}

//go:nosplit
func (c *call) pointer(i int) unsafe.Pointer {
	address := c.argument(i)
	return *(*unsafe.Pointer)(unsafe.Pointer(&address))
}

// text returns an argument that is a C string.
func (c *call) text(i int) string {
	var text []byte
	for p := c.pointer(i); p != nil && *(*byte)(p) != 0; p = unsafe.Add(p, 1) {
		text = append(text, *(*byte)(p))
	}
	return string(text)
}

// fills comes after the call's last step, and before it writes through an argument.
func (c *call) fills(i int, size uintptr) {
	if !c.onStack(i) && c.Arguments[i] != 0 {
		gate.Hooks.Changing(c.pointer(i), size)
	}
}

// issue makes the call.
func (c *call) issue() (uintptr, syscall.Errno) {
	for {
		if result, err := c.issueOnce(); err != syscall.EINTR {
			return result, err
		}
	}
}

//go:nosplit
func (c *call) issueOnce() (uintptr, syscall.Errno) {
	result, _, err := syscall.Syscall6(c.Number, c.argument(0), c.argument(1), c.argument(2), c.argument(3), c.argument(4), c.argument(5))
	return result, err
}

// ask answers a call that only fills the given argument.
func ask(i int, size uintptr) answer {
	return func(c *call) (uintptr, syscall.Errno) {
		gate.Hooks.Effects++ // the answer may be another the next time
		c.fills(i, size)
		return c.issue()
	}
}

func pretend(err syscall.Errno) answer {
	return func(*call) (uintptr, syscall.Errno) { return 0, err }
}

func (c *call) limit() (uintptr, syscall.Errno) {
	if c.Arguments[2] != 0 {
		c.refuse()
	}
	return ask(3, unsafe.Sizeof(syscall.Rlimit{}))(c)
}

func (c *call) random() (uintptr, syscall.Errno) {
	c.fills(0, c.Arguments[1])
	buffer := unsafe.Slice((*byte)(c.pointer(0)), c.Arguments[1])
	for i := range buffer {
		buffer[i] = byte(c.Random())
	}
	return c.Arguments[1], 0
}

// control answers the questions that are asked of terminals: there is none.
func (c *call) control() (uintptr, syscall.Errno) {
	if request := c.Arguments[1]; request>>8&0xff != 'T' {
		c.refuse()
	}
	return 0, syscall.ENOTTY
}

// mapMemory allows what nobody can change behind the simulator's back.
func (c *call) mapMemory() (uintptr, syscall.Errno) {
	protection, flags := c.Arguments[2], c.Arguments[3]
	if flags&syscall.MAP_FIXED != 0 || protection&syscall.PROT_EXEC != 0 {
		c.refuse()
	}
	if flags&syscall.MAP_ANON == 0 {
		d := c.descriptor(4)
		if d == nil {
			return 0, syscall.EBADF
		}
		if d.area.inScratch() || flags&syscall.MAP_SHARED != 0 && protection&syscall.PROT_WRITE != 0 {
			c.RefuseOutside("mapping a file that may change", d.path())
		}
	}
	c.Progress()
	address, err := c.issue()
	if err == 0 {
		mappings = append(mappings, [2]uintptr{address, c.Arguments[1]})
	}
	return address, err
}

// servedOutside reports whether a real server listens at a place. Its absence from
// the simulation would make a test fail that passes.
func servedOutside(at gate.Place) bool {
	if at.Unix {
		info, err := os.Stat(at.Host)
		return err == nil && info.Mode()&os.ModeSocket != 0
	}
	return realPorts()[fmt.Sprintf("%04X", at.Port)]
}

var realPorts = sync.OnceValue(func() map[string]bool {
	const listening = "0A"
	ports := map[string]bool{}
	for _, table := range []string{"/proc/net/tcp", "/proc/net/tcp6"} {
		text, _ := os.ReadFile(table)
		for line := range strings.Lines(string(text)) {
			if fields := strings.Fields(line); len(fields) > 3 && fields[3] == listening {
				_, port, _ := strings.Cut(fields[1], ":")
				ports[port] = true
			}
		}
	}
	return ports
})
