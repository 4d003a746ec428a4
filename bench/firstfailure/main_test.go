package main

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestNativeFindings(t *testing.T) {
	if cgo, _ := goCommand(t.Context(), ".", "env", "CGO_ENABLED"); cgo != "1" {
		t.Skip("the race detector needs cgo")
	}
	packages, err := bugsIn(t.Context(), "testdata/suite")
	if err != nil || len(packages) != 1 || len(packages[0].tests) != 4 {
		t.Fatalf("got %v, %v; want one package with four bugs", packages, err)
	}
	got, err := settings{limit: time.Minute, hang: 3 * time.Second, count: 50}.repeat(t.Context(), packages[0])
	if err != nil {
		t.Fatal(err)
	}
	if got["TestRace"].kind != "race" || got["TestHang"].kind != "hang" || got["TestHang"].after != 0 ||
		got["TestThirdRun"].kind != "failure" || got["TestThirdRun"].runs != 3 || got["TestMissed"] != (finding{runs: 50}) {
		t.Errorf("got %#v", got)
	}
}

func TestLists(t *testing.T) {
	got, err := parseList("testdata/suite", "\ufefffolder\tfailure\r\nbugs\trace\r\n\r\nexample.com/other\tleak")
	if want := "[{testdata/suite ./bugs [TestBuggy]} {testdata/suite example.com/other [TestBuggy]}]"; err != nil || fmt.Sprint(got) != want {
		t.Errorf("got %v, %v; want %s", got, err, want)
	}
	if _, err := parseList(".", "test\nTestX\n"); err == nil || !strings.Contains(err.Error(), "names no package") {
		t.Errorf("a list without packages gave %v", err)
	}
}

func TestMissesCountInTheMedian(t *testing.T) {
	quick, slow, miss := finding{"race", time.Second, 1}, finding{"hang", 3 * time.Second, 1}, finding{}
	for want, findings := range map[string][]finding{
		"found 2 of 3; median 3.0000 s; slowest find 3.0000 s": {slow, miss, quick},
		"found 1 of 3; the median is a miss":                   {miss, miss, quick},
	} {
		if got := summary(findings); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
