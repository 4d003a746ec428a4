package report

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/bench/internal/results"
	"github.com/viewfront/viewfront/bench/internal/suite"
)

func sample(peer string) results.Results {
	series := func(name string, ours bool, ns ...float64) *results.Series {
		return &results.Series{Load: suite.QueueLoad(1, 1, 1024), Contender: name, Ours: ours, Figures: map[results.Unit][]float64{results.Time: ns}}
	}
	return results.Results{Runs: []results.Run{{Procs: 2, Series: []*results.Series{
		series("Ring", true, 8, 10, 12), series("channel", false, 25), series(peer, false, 14.999),
	}}}}
}

func TestTheManualGetsVerdictsAndKeepsItsProse(t *testing.T) {
	page, svg, err := Manual([]byte("before\n<!-- bench: targets -->\nstale\n<!-- end -->\nafter\n"), sample("xsync MPMC"))
	want := `before
<!-- bench: targets -->
| Ours | Load | Peer | Ours, ns | Peer, ns | Ratio | Target |  |
|---|---|---|---|---|---|---|---|
| Ring | 1×1, capacity 1024 | channel | 10.0 ±10% | 25.0 ±0% | 2.50× | 2.5× | met |
| Ring | 1×1, capacity 1024 | xsync MPMC | 10.0 ±10% | 15.0 ±0% | 1.49× | 1.5× | missed |
<!-- end -->
after
`
	if err != nil || string(page) != want || !bytes.Contains(svg, []byte(">xsync MPMC<")) {
		t.Errorf("got %v and\n%s", err, page)
	}
	if _, _, err := Manual([]byte("<!-- bench: locks -->\n<!-- end -->"), sample("")); err == nil {
		t.Error("partial results left a stale table in the manual")
	}
}

func TestNamesStayText(t *testing.T) {
	const name = "<script>&"
	var page strings.Builder
	if err := WriteHTML(&page, sample(name)); err != nil {
		t.Fatal(err)
	}
	_, svg, err := Manual([]byte("<!-- bench: queues -->\n<!-- end -->"), sample(name))
	if err != nil {
		t.Fatal(err)
	}
	for _, out := range []string{page.String(), string(svg)} {
		if strings.Contains(out, name) || !strings.Contains(out, "&lt;script&gt;&amp;") {
			t.Errorf("the name is not escaped in\n%.300s", out)
		}
	}
}

func TestThePublishedTablesAreThoseOfTheSavedResults(t *testing.T) {
	read := func(ext string) []byte {
		data, err := os.ReadFile("../../../docs/performance" + ext)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	r, err := results.Read(bytes.NewReader(read(".json")))
	if err != nil {
		t.Fatal(err)
	}
	lf := func(text []byte) string { return strings.ReplaceAll(string(text), "\r\n", "\n") }
	if page, _, err := Manual(read(".md"), r); err != nil || lf(page) != lf(read(".md")) {
		t.Errorf("run: go -C bench run . -from ../docs/performance.json -manual ../docs/performance.md (%v)", err)
	}
}
