package paste

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const failing = `package p

func TestMine(t *testing.T) {
	capacity, unrelated := 2, 3
	other := unrelated
	q := specs.Queue[*Q]{New: New}
	q.Capacity = capacity
	specs.Check(t, q, specs.History, // first
		specs.UpTo{Threads: other, Calls: 4})
	for _, row := range rows {
		specs.Check(t, row.object, specs.History, all) // second
	}
}
`

func siteOf(t *testing.T, marker string) Site {
	file := filepath.Join(t.TempDir(), "mine_test.go")
	if err := os.WriteFile(file, []byte(failing), 0o600); err != nil {
		t.Fatal(err)
	}
	before, _, _ := strings.Cut(failing, marker)
	return Site{File: file, Line: strings.Count(before, "\n") + 1, Function: "Check"}
}

func TestSourceKeepsWhatBuildsTheObject(t *testing.T) {
	got := Test{
		Name: "TestMine/a case", Site: siteOf(t, "first"), Specifications: []string{"History", "PutToTake"}, Model: "ra",
		Setup: []string{`Put("x")`}, Threads: [][]string{{"A", "B"}, {"C"}},
	}.Source()
	const want = `func TestMineACaseShrunk(t *testing.T) {
	capacity, _ := 2, 3
	q := specs.Queue[*Q]{New: New}
	q.Capacity = capacity
	specs.Check(t, q, specs.History|specs.PutToTake, specs.Scenario{
		Setup: []string{"Put(\"x\")"},
		Threads: [][]string{
			{"A", "B"},
			{"C"},
		},
	}, stress.Models("ra"))
}`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestSourceSaysWhatItLacks(t *testing.T) {
	for missing, site := range map[string]Site{"row": siteOf(t, "second"), "object": {File: "no such file"}} {
		got := Test{Name: "TestMine", Site: site, Specifications: []string{"History"}}.Source()
		if !strings.Contains(got, "// Declare "+missing+" as in") {
			t.Errorf("%s is not asked for:\n%s", missing, got)
		}
	}
}
