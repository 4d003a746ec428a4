package suite

import (
	"cmp"
	"os"
	"os/exec"
	"runtime"
	"strings"

	"github.com/viewfront/viewfront/bench/internal/results"
)

// ThisMachine describes where the program is running.
func ThisMachine() results.Machine {
	return results.Machine{
		CPU:   cmp.Or(strings.TrimSpace(cpuName()), "unknown CPU"),
		Cores: runtime.NumCPU(),
		OS:    runtime.GOOS,
		Arch:  runtime.GOARCH,
		Go:    runtime.Version(),
	}
}

func cpuName() string {
	switch runtime.GOOS {
	case "darwin":
		name, _ := exec.Command("sysctl", "-n", "machdep.cpu.brand_string").Output()
		return string(name)
	case "windows":
		return os.Getenv("PROCESSOR_IDENTIFIER")
	}
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return name
		}
	}
	return ""
}
