package litmus

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

// shared holds other people's files, beside the checkout.
const shared = "../../../shared"

func readShared(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(shared, name))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("../shared/%s is absent", name)
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// outcome is a result in the terms of the corpus.
type outcome struct {
	States      []string
	Executions  int64
	Observation string
	Race        bool
}

func (o outcome) equal(other outcome) bool {
	return slices.Equal(o.States, other.States) && o.Executions == other.Executions && o.Observation == other.Observation && o.Race == other.Race
}

func parse(t testing.TB, source string) *syntax.Test {
	t.Helper()
	test, err := syntax.Parse([]byte(source))
	if err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	return test
}

func outcomeOf(t testing.TB, test *syntax.Test, o Options) outcome {
	t.Helper()
	r, err := Run(t.Context(), test, o)
	if err != nil {
		t.Fatalf("%s: %v", test.Name, err)
	}
	got := outcome{Executions: r.Executions(), Observation: r.Observation(), Race: r.Race}
	for line := range r.stateLines() {
		got.States = append(got.States, string(line))
	}
	slices.Sort(got.States)
	return got
}
