// Package spectable runs the checks that docs/specifications.md lists for the
// library's structures, and keeps that list and the tests the same.
package spectable

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
)

// Structure is one description of a structure, and what is checked of it.
type Structure struct {
	Name   string // as a user writes it, such as "queue.Ring"
	Detail string // what sets this description apart from the structure's others
	Object spec.Object
	Rows   []Row

	ShortLived bool // takes only so many items in its life, so it cannot be soaked
}

// Row is one line of the table.
type Row struct {
	Specification spec.Specification
	Models        string // separated by spaces
	Size, Deep    spec.UpTo
}

// Size is every scenario of up to so many threads and calls.
func Size(threads, calls int) spec.UpTo { return spec.UpTo{Threads: threads, Calls: calls} }

// Check returns a row. Under the deeper setting it is checked at both sizes.
func Check(specification spec.Specification, models string, size, deep spec.UpTo) Row {
	return Row{specification, models, size, deep}
}

// Table is the structures of one package.
type Table []Structure

// Run checks every row of the named structure and, on hardware, soaks it.
func (table Table) Run(t *testing.T, name string) {
	ran := false
	for _, s := range table {
		if s.Name != name {
			continue
		}
		for _, row := range s.Rows {
			ran = true
			t.Run(s.testName(row), func(t *testing.T) {
				options := []stress.Option{stress.Models(strings.Fields(row.Models)...)}
				if testing.Short() {
					options = append(options, stress.Rounds(2)) // on hardware only
				}
				if studiesFixes() {
					studyFixes(t, s.Object, row)
					return
				}
				for _, size := range row.sizes() {
					spec.Check(t, s.Object, row.Specification, size, options...)
				}
			})
		}
		if !stress.Simulated() && !s.ShortLived {
			s.soak(t)
		}
	}
	if !ran {
		t.Fatalf("the table has no row for %s", name)
	}
}

// soak makes one long run on hardware for all the rows that hardware must keep.
func (s Structure) soak(t *testing.T) {
	var specification spec.Specification
	for _, row := range s.Rows {
		if row.Models != "sc" {
			specification |= row.Specification &^ spec.Refinement
		}
	}
	load := spec.Load{Goroutines: 4, Calls: 4000}
	if stress.Deep() {
		load.Calls = 1_000_000
	}
	spec.Soak(t, s.Object, specification, load)
}

func (r Row) sizes() []spec.UpTo {
	switch {
	case !stress.Deep():
		return []spec.UpTo{r.Size}
	case r.Deep.Threads >= r.Size.Threads && r.Deep.Calls >= r.Size.Calls:
		return []spec.UpTo{r.Deep}
	}
	return []spec.UpTo{r.Size, r.Deep}
}

// testName has no "|" or space, which -run would need quoted.
func (s Structure) testName(row Row) string {
	first, _, _ := strings.Cut(row.Specification.String(), "|")
	words := strings.Fields(strings.ReplaceAll(s.Detail, ",", ""))
	return strings.Join(append(words, first, fmt.Sprintf("%dx%d", row.Size.Threads, row.Size.Calls)), "-")
}

// Fuzz is a fuzz target for every row: the first argument picks one of them.
func (table Table) Fuzz(f *testing.F, size spec.UpTo) {
	type target struct {
		object        spec.Object
		specification spec.Specification
		model         string
	}
	var targets []target
	for _, s := range table {
		for _, row := range s.Rows {
			// Refinement would have to exhaust the abstract object at this size.
			if specification := row.Specification &^ spec.Refinement; specification != 0 {
				for model := range strings.FieldsSeq(row.Models) {
					targets = append(targets, target{s.Object, specification, model})
				}
			}
		}
	}
	f.Add(uint8(0), []byte("calls"), []byte("schedule"))
	f.Fuzz(func(t *testing.T, pick uint8, calls, schedule []byte) {
		target := targets[int(pick)%len(targets)]
		spec.Check(t, target.object, target.specification,
			spec.FromBytes{Threads: size.Threads, Calls: size.Calls, Data: calls},
			stress.Models(target.model), stress.FromBytes(schedule))
	})
}

// lines returns the table as the manual must show it.
func (table Table) lines() []string {
	var lines []string
	for _, s := range table {
		name := "`" + s.Name + "`"
		if s.Detail != "" {
			name += ", " + s.Detail
		}
		for _, row := range s.Rows {
			lines = append(lines, fmt.Sprintf("| %s | %s | %s | %d × %d | %d × %d |", name,
				strings.ReplaceAll(row.Specification.String(), "|", ", "), strings.ReplaceAll(row.Models, " ", ", "),
				row.Size.Threads, row.Size.Calls, row.Deep.Threads, row.Deep.Calls))
		}
	}
	return lines
}

// MatchManual fails t unless the manual's rows for package pkg are the table's,
// and the package's spec_test.go runs them all.
func (table Table) MatchManual(t *testing.T, pkg string) {
	t.Helper()
	manual, err := os.ReadFile("../docs/specifications.md")
	if err != nil {
		t.Fatal(err)
	}
	tests, err := os.ReadFile("spec_test.go")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range table {
		if !strings.Contains(string(tests), fmt.Sprintf(".Run(t, %q)", s.Name)) {
			t.Errorf("no test runs the rows of %s", s.Name)
		}
	}
	var listed []string
	for line := range strings.Lines(string(manual)) {
		if strings.HasPrefix(line, "| `"+pkg+".") {
			listed = append(listed, strings.TrimSpace(line))
		}
	}
	if want := table.lines(); !slices.Equal(listed, want) {
		t.Errorf("docs/specifications.md lists\n%s\nbut the tests check\n%s", strings.Join(listed, "\n"), strings.Join(want, "\n"))
	}
}
