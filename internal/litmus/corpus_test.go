package litmus

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/litmus/syntax"
	"github.com/viewfront/viewfront/internal/sim/model"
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

func TestCorpusMatchesHerd7(t *testing.T) {
	for _, corpus := range []string{"generated", "public", "reported"} {
		t.Run(corpus, func(t *testing.T) {
			checked := 0
			for line := range strings.Lines(string(readShared(t, "litmus/"+corpus+".jsonl"))) {
				var record struct {
					Name, Source, File string
					Expect             map[string]outcome
				}
				if err := json.Unmarshal([]byte(line), &record); err != nil {
					t.Fatal(err)
				}
				if record.File != "" {
					record.Source = string(readShared(t, "litmus/"+record.File))
				}
				test := parse(t, record.Source)
				if test.Name != record.Name {
					t.Errorf("%s is called %s", record.Name, test.Name)
				}
				for name, want := range record.Expect {
					m, err := model.ByName(name)
					if err != nil {
						t.Fatal(err)
					}
					for _, workers := range []int{1, 3} {
						if got := outcomeOf(t, test, Options{Model: m, Workers: workers}); !got.equal(want) {
							t.Errorf("%s %s under %s with %d workers:\n got %v\nwant %v", record.Name, record.File, name, workers, got, want)
						}
					}
					checked++
				}
			}
			t.Logf("%d expectations", checked)
			if checked == 0 {
				t.Error("the corpus is empty")
			}
		})
	}
}
