//go:build !race && !vmem

// The command's tests show the guards at work. This one needs the go command
// too, so one mode is enough.

package survey

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/driver"
)

func TestSurvey(t *testing.T) {
	spec := driver.BuildSpec{Flags: []string{driver.TagsFlag("vmem")}, TempDir: t.TempDir()}
	s, err := Take(t.Context(), spec, []string{"./testdata/sample"}, StressTests)
	if err != nil || len(s.Packages) != 1 {
		t.Fatalf("got %+v, %v", s.Packages, err)
	}
	want := []driver.Test{{Name: "TestMapOfSubtests"}, {Name: "TestMapOrder", Whole: true}, {Name: "TestTally", Whole: true}, {Name: "TestDependencies"}}
	if got := s.Packages[0].Tests; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}

	guards := 0
	source := string(s.guarded[filepath.Join(s.Packages[0].Dir, "sample_test.go")])
	source, _, _ = strings.Cut(source, "//go:linkname")
	for line := range strings.Lines(source) {
		guarded := strings.Contains(line, "_viewfront")
		if guarded != strings.Contains(line, "// guarded") {
			t.Errorf("wrongly guarded or not: %s", line)
		} else if guarded {
			guards++
		}
	}
	if guards != 3 {
		t.Errorf("%d lines are guarded, want 3", guards)
	}
}
