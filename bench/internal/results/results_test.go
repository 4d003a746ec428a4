package results

import (
	"bytes"
	"os"
	"reflect"
	"strings"
	"testing"
)

func stored(t *testing.T) Results {
	t.Helper()
	file, err := os.Open("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	r, err := Read(file)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestVersion1IsReadAndSavedAgain(t *testing.T) {
	r := stored(t)
	s := r.Runs[0].Find(Load{Kind: Queue, Producers: 4, Consumers: 1, Capacity: 64, Wide: true}, "xsync MPMC")
	if s == nil || s.Backoff != "spin" || s.Median(Time) != 20 || s.Spread(Time) != 0.25 {
		t.Fatalf("got %+v", s)
	}
	var saved bytes.Buffer
	if err := r.Save(&saved); err != nil {
		t.Fatal(err)
	}
	if again, err := Read(&saved); err != nil || !reflect.DeepEqual(again, r) {
		t.Errorf("read back %+v, %v", again, err)
	}
}

func TestBadResultsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		``:                        "not saved benchmark results",
		`{}`:                      "no version",
		`{"version":2,"runs":""}`: "format version 2",
		`{"version":1,"runs":[{"series":[null]}]}`: "without figures",
		`{"version":1,"runs":[{"series":[{}]}]}`:   "without figures",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestBenchstat(t *testing.T) {
	var out strings.Builder
	if err := stored(t).WriteBenchstat(&out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"\ncpu: Some CPU\n",
		"\nBenchmarkQueue/goroutines=4x1/capacity=64/item=64B/contender=xsync_MPMC-2 1 0.5 allocs/op 20 ns/op\n",
		"\nBenchmarkLock/goroutines=2/work=yes/contender=Spin-2 1 0.9 fairness 7 ns/op\n",
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}
