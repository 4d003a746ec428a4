package main

import (
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/viewfront/viewfront/internal/driver"
	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/report"
)

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitTotals
	Suites []*junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitTotals
	Cases []junitCase `xml:"testcase"`
}

type junitTotals struct {
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Skipped  int     `xml:"skipped,attr"`
	Time     seconds `xml:"time,attr"`
}

type junitCase struct {
	Package string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Time    seconds       `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Type    string `xml:"type,attr,omitempty"`
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// seconds is a duration that is written without an exponent, which JUnit's readers reject.
type seconds float64

func (s seconds) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%.3f", float64(s)), nil }

func problemOf(kind, message, text string) *junitProblem {
	headline, _, _ := strings.Cut(message, "\n")
	return &junitProblem{Type: kind, Message: report.Harmless(headline), Text: text}
}

func (r *junitReport) add(c junitCase) {
	i := slices.IndexFunc(r.Suites, func(s *junitSuite) bool { return s.Name == c.Package })
	if i < 0 {
		i, r.Suites = len(r.Suites), append(r.Suites, &junitSuite{Name: c.Package})
	}
	r.Suites[i].Cases = append(r.Suites[i].Cases, c)
	for _, totals := range []*junitTotals{&r.junitTotals, &r.Suites[i].junitTotals} {
		totals.Tests++
		totals.Time += c.Time
		switch {
		case c.Failure != nil:
			totals.Failures++
		case c.Error != nil:
			totals.Errors++
		case c.Skipped != nil:
			totals.Skipped++
		}
	}
}

// saveJUnit writes the file that -junit names, if any. problem is what kept
// tests from running: without it, a broken build would read as a pass.
func (t *table) saveJUnit(rows []driver.Row, problem error) error {
	path := t.session.junit
	if path == "" {
		return nil
	}
	type test struct{ pkg, name string }
	models := map[test]int{}
	for _, r := range rows {
		models[test{r.Package, r.Test}]++
	}
	var all junitReport
	for _, r := range rows {
		c := t.junitCase(r)
		if models[test{r.Package, r.Test}] > 1 {
			c.Name += " (" + r.Model + ")"
		}
		all.add(c)
	}
	for _, s := range t.skips {
		all.add(junitCase{Package: s.Package, Name: s.Test, Skipped: problemOf("", s.Reason, "")})
	}
	if problem != nil {
		all.add(junitCase{Package: "viewfront", Name: "setup", Error: problemOf("setup", problem.Error(), problem.Error())})
	}
	all.Time = seconds(time.Since(t.began).Seconds())

	text, err := xml.MarshalIndent(all, "", "\t")
	if err := errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777)); err != nil {
		return fmt.Errorf("-junit: %w", err)
	}
	return os.WriteFile(path, []byte(xml.Header+string(text)+"\n"), 0o666)
}

func (t *table) junitCase(r driver.Row) junitCase {
	c := junitCase{Package: r.Package, Name: r.Test, Time: seconds(r.Elapsed.Seconds())}
	c.Output = fmt.Sprintf("%s under %s, %d executions\n", r.Verdict, r.Model, r.Executions)
	switch details := t.details(r, report.Style{}, map[string]string{}); {
	case r.Verdict == harness.Failed:
		c.Failure = problemOf(string(r.Failure.Kind), r.Failure.Message, details)
	case r.Stop():
		c.Error = problemOf(string(r.Verdict), r.Reason, details)
	case r.Reason != "":
		c.Output += report.Harmless(r.Reason) + "\n" + details
	default:
		c.Output += details
	}
	return c
}
