package viewfront_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/viewfront/viewfront/"

// layers is the order of docs/code-map.md. A package belongs to the longest entry
// that it starts with, and may import only its own layer and later ones.
var layers = []string{
	"cmd", "internal/weaken", "internal/survey", "internal/driver", "internal/hooks", "internal/litmus",
	"internal/structtest", "internal/spectable", "stress/spec", "stress/view", "stress", "internal/harness", "internal/report",
	"stack", "queue", "lock", "exchanger", "internal/wait", "vmem",
	"internal/sim", "internal/sim/trace", "internal/engine/search", "internal/engine/model", "internal/engine/graph",
	"internal/pad", "internal/pointers", "internal/bubble", "internal/osthread", "internal",
}

var structures = []string{"stack", "queue", "lock", "exchanger"}

func under(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

func layer(t *testing.T, path string) int {
	best := -1
	for i, folder := range layers {
		if under(path, folder) && (folder != "internal" || path == folder) && (best < 0 || len(folder) > len(layers[best])) {
			best = i
		}
	}
	if best < 0 {
		t.Fatalf("%s is in no layer: add it here and to docs/code-map.md", path)
	}
	return best
}

// goList returns the words of each line that go list prints, with this module's
// paths made relative.
func goList(t *testing.T, args ...string) [][]string {
	out, err := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...).Output()
	if err != nil {
		t.Fatalf("go list %v: %v", args, err)
	}
	var lines [][]string
	for line := range strings.Lines(strings.ReplaceAll(string(out), module, "./")) {
		lines = append(lines, strings.Fields(line))
	}
	return lines
}

func TestImportsRunOneWay(t *testing.T) {
	for _, line := range goList(t, "-tags=vmem", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		from, ours := strings.CutPrefix(line[0], "./")
		if !ours {
			continue
		}
		carried := slices.ContainsFunc([]string{"internal/engine", "internal/sim", "internal/harness", "internal/report"},
			func(folder string) bool { return under(from, folder) })
		for _, imported := range line[1:] {
			to, ours := strings.CutPrefix(imported, "./")
			switch {
			case !ours && carried && strings.Contains(to, "."):
				t.Errorf("%s is carried into users' modules, so it cannot import %s", from, to)
			case ours && layer(t, to) < layer(t, from):
				t.Errorf("%s imports %s, which is above it", from, to)
			case ours && under(from, "stress") && slices.Contains(structures, to):
				t.Errorf("%s knows the structure %s", from, to)
			}
		}
	}
}

func TestStructuresAreLight(t *testing.T) {
	allowed := append([]string{"vmem", "internal/wait", "internal/bubble", "internal/osthread", "internal/pad", "internal/pointers"}, structures...)
	args := []string{"-tags=", "-deps"}
	for _, structure := range structures {
		args = append(args, "./"+structure)
	}
	for _, line := range goList(t, args...) {
		path, ours := strings.CutPrefix(line[0], "./")
		if ours && !slices.Contains(allowed, path) || !ours && (path == "testing" || strings.Contains(path, ".")) {
			t.Errorf("a program that imports the structures links %s", path)
		}
	}
}
