//go:build !linux || !(amd64 || arm64)

package outside

import (
	"runtime"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/gate"
)

// Files are simulated only on Linux. Elsewhere, a few calls that only ask are let through.

// asking holds their names in packages syscall, unix and windows, in lower case.
var asking = []string{
	"getpid", "getppid", "getuid", "geteuid", "getgid", "getegid", "getcurrentprocessid", "sysctl", "getrlimit",
	"getcwd", "getcurrentdirectory", "getenvironmentvariable", "getenvironmentstrings", "freeenvironmentstrings",
	"getconsolemode", "getfiletype", "ioctlgettermios", "ioctlgetwinsize", "formatmessage",
	"loadsystemlibrary", "getprocaddress", "queryperformancecounter", "queryperformancefrequency",
}

func installSystem(string) { gate.Hooks.Foreign = foreignCall }

func undoSystem() {}

func servedOutside(gate.Place) bool { return false }

func foreignCall() {
	t, entry := enter()
	defer entry.Leave()
	var pcs [12]uintptr
	called := ""
	for frames, more := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])]), true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		pkg, name, _ := strings.Cut(f.Function[strings.LastIndexByte(f.Function, '/')+1:], ".")
		if pkg != "syscall" && pkg != "unix" && pkg != "windows" {
			continue
		}
		if called = pkg + "." + name; slices.Contains(asking, strings.ToLower(name)) {
			gate.Hooks.Effects++
			return
		}
	}
	t.RefuseOutside("on "+runtime.GOOS+", the use of files and of the system's library", called)
}
