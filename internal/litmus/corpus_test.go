// The race detector makes this test ten times as slow, and others cover the workers.

//go:build !race

package litmus

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/engine/model"
)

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
