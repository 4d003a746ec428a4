package results

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// WriteBenchstat writes every turn as a line of Go's benchmark format. Runs are
// timed rather than counted, so the iteration count is always 1.
func (r Results) WriteBenchstat(w io.Writer) error {
	var out strings.Builder
	fmt.Fprintf(&out, "goos: %s\ngoarch: %s\npkg: github.com/viewfront/viewfront/bench\ncpu: %s\n", r.Machine.OS, r.Machine.Arch, r.Machine.CPU)
	fmt.Fprintf(&out, "Unit %s better=higher\nUnit %s better=higher\n", Fairness, Eliminated)
	for _, run := range r.Runs {
		for _, s := range run.Series {
			for turn := range s.Figures[s.Load.Kind.Main()] {
				fmt.Fprintf(&out, "%s-%d 1", s.benchmarkName(), run.Procs)
				for _, unit := range slices.Sorted(maps.Keys(s.Figures)) {
					if values := s.Figures[unit]; turn < len(values) {
						fmt.Fprintf(&out, " %.5g %s", values[turn], unit)
					}
				}
				out.WriteByte('\n')
			}
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func (s *Series) benchmarkName() string {
	kind := string(s.Load.Kind)
	name := "Benchmark" + strings.ToUpper(kind[:min(1, len(kind))]) + kind[min(1, len(kind)):]
	for _, c := range s.Load.conditions() {
		if c.holds {
			name += "/" + c.key
		}
	}
	words := strings.FieldsFunc(s.Contender, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return name + "/contender=" + strings.Join(words, "_")
}
