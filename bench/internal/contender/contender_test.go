package contender

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// A builder that is inlined gets loops in which nothing else is, which would
// slow that contender alone.
func TestBuildersAreNeverInlined(t *testing.T) {
	builder := regexp.MustCompile(`(?ms)^(//go:noinline\r?\n)?func (\w+)(?:[^\n]*|[^\n]*\{\r?\n(?:\t[^\n]*\n)*\})\) workload\.(?:Pipe|Cycle|Swap|Guarded|Shared) \{`)
	files, _ := filepath.Glob("*.go")
	builders := 0
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range builder.FindAllSubmatch(source, -1) {
			if builders++; match[1] == nil {
				t.Errorf("%s: %s needs //go:noinline", file, match[2])
			}
		}
	}
	if builders < 20 {
		t.Errorf("found only %d builders", builders)
	}
}
