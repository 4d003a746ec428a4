package spectable

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim/trace"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
)

// studiesFixes reports whether the rows are to test the suggested fixes, and not the structures.
func studiesFixes() bool { return stress.Simulated() && os.Getenv("VIEWFRONT_STUDY") == "fixes" }

var suggestion = regexp.MustCompile(`\w+\.go:\d+: make the [a-z ]+ \w+, not \w+`)

// studyFixes weakens each ordering that a row reaches, one at a time. Wherever the row
// then fails, its report must suggest one change: the way back, or another with
// which the row is verified.
func studyFixes(t *testing.T, object spec.Object, row Row) {
	if !strings.Contains(row.Models, "rc11") {
		t.Skip("orderings are studied under rc11")
	}
	check := func(reorder func(trace.Site) trace.Order) *transcript {
		out := &transcript{TB: t}
		spec.Check(out, object, row.Specification, row.Size, stress.Models("rc11"), func(c *harness.Config) { c.Reorder = reorder })
		return out
	}
	var sites []trace.Site
	if out := check(func(site trace.Site) trace.Order {
		if !slices.Contains(sites, site) {
			site.File = strings.Clone(site.File)
			sites = append(sites, site)
		}
		return site.Order
	}); out.failed {
		t.Fatal(out)
	}
	for _, site := range sites {
		for _, weak := range site.Weaker() {
			out := check(func(s trace.Site) trace.Order {
				if s == site {
					return weak
				}
				return s.Order
			})
			if !out.failed {
				continue
			}
			place := fmt.Sprint(filepath.Base(site.File), ":", site.Line)
			fault := fmt.Sprintf("%s %s %v to %v", place, site.Operation, site.Order, weak)
			switch changes := suggestion.FindAllString(out.String(), -1); {
			case len(changes) == 1 && changes[0] == fmt.Sprintf("%s: make the %s %v, not %v", place, site.Operation, site.Order, weak):
				t.Logf("undone: %s", fault)
			case len(changes) != 1 || !strings.Contains(out.String(), "With it the test is verified"):
				t.Errorf("no fix: %s\n%s", fault, out)
			default:
				t.Logf("mended otherwise: %s: %s", fault, changes[0])
			}
		}
	}
}

// transcript keeps a check's failure from its test.
type transcript struct {
	testing.TB
	strings.Builder
	failed bool
}

func (r *transcript) Logf(string, ...any) {}

func (r *transcript) Errorf(format string, args ...any) {
	r.failed = true
	fmt.Fprintf(r, format, args...)
}
