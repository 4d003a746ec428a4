package weaken

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/survey"
	"github.com/viewfront/viewfront/vmem"
)

// A Study is some packages' sites and their built tests.
type Study struct {
	Packages []driver.Package
	Untested []string // packages that import vmem and have no stress test to run

	sites   []Site
	options driver.Options
	checks  []*check // quickest first; set by Baseline
}

// Prepare finds the sites at a place in the packages, outside test files, and
// builds the tests that o selects. spec must set the tag vmem.
func Prepare(ctx context.Context, spec driver.BuildSpec, patterns []string, at Place, o driver.Options) (*Study, error) {
	found, err := survey.Take(ctx, spec, patterns, survey.StressTests)
	if err != nil {
		return nil, err
	}
	s := &Study{options: o}
	if s.Untested, err = importersOfVmem(ctx, spec, patterns); err != nil {
		return nil, err
	}
	var all []Site
	found.Packages = slices.DeleteFunc(found.Packages, func(p driver.Package) bool {
		if !slices.ContainsFunc(p.Tests, func(t driver.Test) bool { return o.Selects(t.Name) }) {
			return true
		}
		s.Untested = slices.DeleteFunc(s.Untested, func(path string) bool { return path == p.ImportPath })
		first := len(all)
		for _, f := range found.Sources(p) {
			all = append(all, sitesIn(f, p.ImportPath)...)
		}
		return !slices.ContainsFunc(all[first:], at.holds)
	})
	s.sites = slices.DeleteFunc(slices.Clone(all), func(site Site) bool {
		return !slices.ContainsFunc(all, func(other Site) bool { return at.holds(other) && other.simulated() == site.simulated() })
	})
	if len(s.sites) == 0 {
		where := strings.Join(patterns, " ")
		switch {
		case len(s.Untested) > 0 && o.Run != "":
			return nil, fmt.Errorf("no stress test in %s matches -run %q", strings.Join(s.Untested, " "), o.Run)
		case len(s.Untested) > 0 && o.Replay != "":
			return nil, fmt.Errorf("the replay token belongs to no stress test in %s", where)
		case at != Place{}:
			return nil, fmt.Errorf("-site matches no ordering in the checked packages of %s", where)
		case len(s.Untested) > 0:
			return nil, fmt.Errorf("no test in %s calls stress.Run, so nothing can show an ordering to be needed", strings.Join(s.Untested, " "))
		}
		return nil, fmt.Errorf("%s has no vmem ordering stronger than Relaxed outside its tests", where)
	}
	s.Packages, err = found.Build(ctx, o)
	return s, err
}

func importersOfVmem(ctx context.Context, spec driver.BuildSpec, patterns []string) ([]string, error) {
	format := `{{range .Imports}}{{if eq . "` + vmemPackage + `"}}{{$.ImportPath}}{{end}}{{end}}`
	out, err := spec.Go(ctx, slices.Concat([]string{"list", "-f", format}, spec.Flags, []string{"--"}, patterns)...)
	return strings.Fields(string(out)), err
}

// A check is a test that passed with nothing weakened, and may give evidence.
type check struct {
	driver.Row // over all its models
	pkg        driver.Package
}

func (c *check) reaches(s Site) bool {
	return c.Package == s.Package && slices.Contains(c.Sites, s.simulated())
}

// ErrUnsound is Baseline's error when a check does not pass as it is.
var ErrUnsound = errors.New(`the tests must pass before anything is weakened; "viewfront check" shows why they do not`)

// Baseline runs the tests with nothing weakened, to learn what each one reaches.
// With ErrUnsound it returns the rows at fault.
func (s *Study) Baseline(ctx context.Context, progress func(done, tests int)) ([]driver.Row, error) {
	o := s.options
	o.Workers, o.Env = 0, harness.WeakeningEnv(nil)
	rows := driver.Run(ctx, s.Packages, o, driver.Observer{Progress: func(_ []driver.Progress, done, tests int) { progress(done, tests) }})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if len(rows) == 0 {
		return nil, errors.New("every stress test was skipped, or none matched")
	}
	if bad := slices.DeleteFunc(slices.Clone(rows), func(r driver.Row) bool { return r.Verdict != harness.Failed && r.Verdict != harness.Refused }); len(bad) > 0 {
		return bad, ErrUnsound
	}
	for _, r := range rows {
		i := slices.IndexFunc(s.checks, func(c *check) bool { return c.Package == r.Package && c.Test == r.Test })
		if i < 0 {
			i = len(s.checks)
			pkg := s.Packages[slices.IndexFunc(s.Packages, func(p driver.Package) bool { return p.ImportPath == r.Package })]
			s.checks = append(s.checks, &check{driver.Row{Package: r.Package, Test: r.Test}, pkg})
		}
		c := s.checks[i]
		expected := c.Expected || r.Expected
		c.Add(r.Result)
		c.Elapsed, c.Expected = c.Elapsed+r.Elapsed, expected
	}
	// A test that expects a fault fails when it finds another, or none. Neither
	// says anything of the code as users run it.
	s.checks = slices.DeleteFunc(s.checks, func(c *check) bool { return c.Expected })
	slices.SortStableFunc(s.checks, func(a, b *check) int { return cmp.Compare(a.Elapsed, b.Elapsed) })
	return nil, nil
}

// resolved returns the sites, with each whose order is not constant replaced by
// one for each order that seen says it had. If it had none it is kept.
func (s *Study) resolved(seen func(Site) bool) (sites []Site) {
	for _, site := range s.sites {
		evaluated := false
		for o := vmem.Relaxed; site.Order == 0 && o <= vmem.SeqCst; o++ {
			as := site
			if as.Order = o; seen(as) {
				if evaluated = true; o != vmem.Relaxed {
					sites = append(sites, as)
				}
			}
		}
		if !evaluated {
			sites = append(sites, site)
		}
	}
	return sites
}
