//go:build !vmem && !race && amd64

package vmem_test

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// goTool returns what a go command prints, whether or not it succeeds.
func goTool(t *testing.T, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("no go command in PATH")
	}
	out, _ := exec.CommandContext(t.Context(), "go", args...).CombinedOutput()
	return string(out)
}

func TestMethodsInline(t *testing.T) {
	out := goTool(t, "build", "-gcflags=-m", ".")
	names := []string{"Fence"}
	for _, method := range []string{"Load", "Store", "Swap", "CompareAndSwap"} {
		names = append(names, "(*Bool)."+method)
	}
	for _, cell := range []string{"Uint32", "Uint64", "Int32", "Int64", "Uintptr"} {
		for _, method := range []string{"Load", "Store", "Swap", "CompareAndSwap", "CompareAndExchange", "Add", "And", "Or"} {
			names = append(names, "(*"+cell+")."+method)
		}
	}
	for _, name := range names {
		if !strings.Contains(out, "can inline "+name+"\n") {
			t.Errorf("%s does not inline", name)
		}
	}
}

func TestStructuresCallNoCellMethod(t *testing.T) {
	out := goTool(t, "build", "-o", os.DevNull, "-gcflags=-S", "./testdata/inlining")
	if !strings.Contains(out, "CMPXCHG") {
		t.Fatalf("no assembly in:\n%s", out)
	}
	call := regexp.MustCompile(`.*CALL\s\S*(vmem\.(\(\*(Bool|U?[iI]nt\d+|Pointer|Plain)|Fence|cheaply)|queue\.\(\*(Ring|SPSC|Unbounded)\S*\)\.(en|de)queue\(|lock\.\(\*Spin\)\.(Lock|Unlock)).*`)
	for _, line := range call.FindAllString(out, -1) {
		// For pointers that is a loop round a call of the runtime, and too large.
		if !strings.Contains(line, ").CompareAndExchange") {
			t.Error(line)
		}
	}
}

func TestVetFlagsCopies(t *testing.T) {
	source, err := os.ReadFile("testdata/copies/copies.go")
	if err != nil {
		t.Fatal(err)
	}
	out := goTool(t, "vet", "-copylocks", "./testdata/copies")
	if got, want := strings.Count(out, "passes lock by value"), strings.Count(string(source), "func _("); got != want {
		t.Errorf("go vet flagged %d copies, want %d:\n%s", got, want, out)
	}
}
