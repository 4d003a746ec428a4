//go:build !race && !vmem

// This test calls the go command, so one mode is enough.

package survey

import (
	"slices"
	"testing"

	"github.com/viewfront/viewfront/internal/driver"
)

func TestSurvey(t *testing.T) {
	spec := driver.BuildSpec{Flags: []string{driver.TagsFlag("vmem")}, TempDir: t.TempDir()}
	s, err := Take(t.Context(), spec, []string{"./testdata/sample"}, StressTests)
	if err != nil || len(s.Packages) != 1 {
		t.Fatalf("got %+v, %v", s.Packages, err)
	}
	want := []driver.Test{
		{Name: "TestMapOfSubtests", Stresses: true},
		{Name: "TestMapOrder", Stresses: true, Whole: true},
		{Name: "TestTally", Stresses: true, Whole: true, Tallies: true},
	}
	if got := s.Packages[0].Tests; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
