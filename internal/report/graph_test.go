package report

import (
	"encoding/json"
	"errors"
	"io"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

func render(t *testing.T, format func(io.Writer, ...Case) error, cases ...Case) string {
	t.Helper()
	var out strings.Builder
	if err := format(&out, cases...); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantAll(t *testing.T, text string, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		if !strings.Contains(text, piece) {
			t.Errorf("no %s in\n%.3000s", piece, text)
		}
	}
}

func TestEdges(t *testing.T) {
	e := describe(messagePassing())
	want := []edge{
		{programOrder, 0, 1}, {synchronises, 0, 2}, {programOrder, 2, 3}, {readsFrom, 3, 4},
		{programOrder, 4, 5}, {staleRead, none, 5}, {programOrder, 5, 6},
	}
	if got := e.edges(e.excerpt(100)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}

	f := counter(2, 3)
	f.Steps[1].Read = "" // a store, which only modification order puts after step 0
	want = []edge{{programOrder, 0, 2}, {readsFrom, 1, 2}, {modification, 0, 1}, {races, 1, 2}}
	if got := describe(f).edges([]int{0, 1, 2}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPageDrawsTheFailure(t *testing.T) {
	page := render(t, HTML, Case{"TestMP", messagePassing()}, Case{"TestCounter", counter(2, 4)})
	wantAll(t, page, `href="#failure1"`, "-replay v1-token", `class="node culprit" data-step="6"`, `class="node stale" data-step="5"`,
		`class="edge rf" data-from="3" data-to="4"`, `class="edge race"`, `class="call culprit"`, `class="node blocked"`)
	for _, outside := range []string{"http:", "https:", "src=", "<link", "@import"} {
		if strings.Contains(page, outside) {
			t.Errorf("the page refers to another file with %s", outside)
		}
	}

	_, data, _ := strings.Cut(page, `<script type="application/json">`)
	data, _, _ = strings.Cut(data, "</script>")
	var s stepper
	if err := json.Unmarshal([]byte(data), &s); err != nil {
		t.Fatal(err)
	}
	if want := []viewMove{{2, 1, 0, 1}, {3, 1, 1, 1}, {4, 2, 1, 1}}; !slices.Equal(s.Moves, want) {
		t.Errorf("views move by %v, want %v", s.Moves, want)
	}
	if want := (history{"data", []int{none, 2}, []string{"initial", "#3"}, []string{"0", "42"}}); !reflect.DeepEqual(s.Locations[0], want) {
		t.Errorf("history %v, want %v", s.Locations[0], want)
	}
}

func TestPageKeepsTextAsText(t *testing.T) {
	const markup = `"></script><img onerror=x>`
	page := render(t, HTML, Case{markup, withText(markup)}, Case{markup, withText(markup)})
	if strings.Contains(page, "<img") {
		t.Errorf("markup got through:\n%s", page)
	}
	wantAll(t, page, "&lt;img onerror=x&gt;")
}

func TestLongTraceGivesASmallFile(t *testing.T) {
	long := Case{"long", counter(3, 10_000)}
	for _, text := range []string{render(t, HTML, long), render(t, DOT, long)} {
		wantAll(t, text, "steps left out", "#5001 ")
		if len(text) > 2<<20 {
			t.Errorf("%d bytes", len(text))
		}
	}
}

func TestEmptyInputs(t *testing.T) {
	wantAll(t, render(t, HTML), "No test failed")
	bare := Case{"bare", &trace.Failure{Kind: trace.Panic, Message: "boom"}}
	wantAll(t, render(t, HTML, bare), "boom")
	wantAll(t, render(t, DOT, bare), "panic: boom")
}

func TestDOT(t *testing.T) {
	const markup = `\N"]; &lt;`
	graph := render(t, DOT, Case{"TestMP", messagePassing()}, Case{markup, withText(markup)})
	wantAll(t, graph, `s4 -> s5 [color="#2563eb"`, `initial0 -> s6`, `"call Send(42)\n#3 store.Relaxed data = 42\nmp.go:6"`,
		`s2 -> blocked0`, `label="\\N\"]; &amp;lt;"`)

	dot := exec.CommandContext(t.Context(), "dot", "-Tsvg")
	dot.Stdin = strings.NewReader(graph)
	svg, err := dot.CombinedOutput()
	if errors.Is(err, exec.ErrNotFound) {
		t.Log("Graphviz is not installed, so the graph was not drawn")
		return
	}
	if err != nil {
		t.Fatalf("%v\n%s", err, svg)
	}
	wantAll(t, string(svg), `>\N&quot;]; &amp;lt;</text>`)
}
