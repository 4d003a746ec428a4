package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

const none = trace.None

// messagePassing is a reader that sees the flag but not the data.
func messagePassing() *trace.Failure {
	at := func(line int) trace.Source { return trace.Source{File: "testdata/mp.go", Line: line} }
	return &trace.Failure{
		Kind: trace.Assertion, Model: "rc11", Message: "saw the flag\nbut not the data", Token: "v1-token",
		Threads: []trace.Thread{{Name: "main", Waiting: "waits for the others to end", Source: at(14), Stack: []trace.Source{{File: "testdata/mp.go", Line: 14, Function: "example.com/mp.run"}}}, {Name: "writer"}, {Name: "reader"}},
		Locations: []trace.Location{
			{Name: "data", Initial: "0", Writes: []int{2}},
			{Name: "flag", Initial: "0", Writes: []int{3}},
		},
		Steps: []trace.Step{
			{Thread: 0, Op: "go", Text: "writer", Location: none, Source: at(5), View: []int{0, 0}},
			{Thread: 0, Op: "go", Text: "reader", Location: none, Source: at(9), View: []int{0, 0}},
			{Thread: 1, Op: "store", Order: "Relaxed", Location: 0, Written: "42", Source: at(6), SyncsWith: []int{0}, View: []int{1, 0}},
			{Thread: 1, Op: "store", Order: "Relaxed", Location: 1, Written: "1", Source: at(7), View: []int{1, 1}},
			{Thread: 2, Op: "load", Order: "Acquire", Location: 1, Read: "1", ReadsFrom: 3, Source: at(10), View: []int{0, 1}},
			{Thread: 2, Op: "load", Order: "Relaxed", Location: 0, Read: "0", ReadsFrom: none, Stale: true, Source: at(10), View: []int{0, 1}},
			{Thread: 2, Op: "fail", Text: "saw the flag", Location: none, Culprit: true, Source: at(11), View: []int{0, 1}},
		},
		Calls: []trace.Call{
			{Thread: 1, Label: "Send(42)", First: 2, Last: 3},
			{Thread: 2, Label: "Receive() = 0", First: 4, Last: 5, Culprit: true},
		},
	}
}

// counter has threads take turns to add to one cell.
func counter(threads, steps int) *trace.Failure {
	f := &trace.Failure{Kind: trace.Race, Message: "race on n", Locations: []trace.Location{{Name: "n", Initial: "0"}}}
	f.Threads = make([]trace.Thread, threads)
	for i := range steps {
		f.Steps = append(f.Steps, trace.Step{
			Thread: i % threads, Op: "add", Order: "Relaxed", Read: fmt.Sprint(i), Written: fmt.Sprint(i + 1),
			ReadsFrom: i - 1, Source: trace.Source{File: "/src/counter.go", Line: 7},
		})
		f.Locations[0].Writes = append(f.Locations[0].Writes, i)
	}
	f.Steps[steps/2].Culprit, f.Steps[steps-1].Culprit = true, true
	return f
}

// withText puts text wherever a user can.
func withText(text string) *trace.Failure {
	f := messagePassing()
	f.Message, f.Token, f.Model = text, text, text
	f.Threads[0] = trace.Thread{Name: text, Waiting: text, Source: trace.Source{File: text}}
	f.Locations[0].Name, f.Locations[0].Initial = text, text
	f.Steps[2].Written, f.Steps[5].Read, f.Steps[6].Text = text, text, text
	f.Steps[3].Source = trace.Source{File: text, Function: text}
	f.Calls[0].Label = text
	return f
}

func TestText(t *testing.T) {
	const want = `assertion under rc11: saw the flag
    but not the data

Cause: At #6 (mp.go:10) reader reads data = 0, its initial value, and misses the 42 that writer
    wrote at #3 (mp.go:6). That is allowed: at #5 (mp.go:10) reader reads flag = 1 from writer's
    store at #4 (mp.go:7), but the write does not release, so nothing makes #3 happen before #6.

                main       writer                   reader
  #1  mp.go:5   go writer  |                        |
  #2  mp.go:9   go reader  |                        |
                |          call Send(42)            |
  #3  mp.go:6   |          store.Relaxed data = 42 (synchronises with #1)
  #4  mp.go:7   |          store.Relaxed flag = 1   |
>               |          |                        call Receive() = 0
  #5  mp.go:10  |          |                        load.Acquire flag = 1 (from #4)
  #6  mp.go:10  |          |                        load.Relaxed data = 0 (initial value, STALE: #3 wrote 42)
> #7  mp.go:11  |          |                        fail saw the flag

  mp.go:6: data.Store(42, vmem.Relaxed)
  mp.go:7: flag.Store(1, vmem.Relaxed)
  mp.go:10: if flag.Load(vmem.Acquire) == 1 && data.Load(vmem.Relaxed) == 0 {
> mp.go:11: t.Errorf("saw the flag\nbut not the data")

Blocked at the end:
  main waits for the others to end (mp.go:14).
      mp.run  mp.go:14

Calls:
  writer  Send(42)       #3 to #4
> reader  Receive() = 0  #5 to #6
`
	if got := Text(messagePassing(), Style{}); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestColourAddsOnlyColour(t *testing.T) {
	coloured := Text(messagePassing(), Style{Color: true})
	if !strings.Contains(coloured, "\x1b[33m(initial value, STALE") {
		t.Errorf("the stale read is not coloured:\n%q", coloured)
	}
	strip := strings.NewReplacer("\x1b[0m", "", "\x1b[1m", "", "\x1b[2m", "", "\x1b[33m", "", "\x1b[1;31m", "")
	if got, want := strip.Replace(coloured), Text(messagePassing(), Style{}); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestLongTraceKeepsWhatMatters(t *testing.T) {
	text := Text(counter(3, 10_000), Style{})
	for _, want := range []string{"#1 ", ">  #5001 ", "  #5000 ", "> #10000 ", " steps ..."} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if lines := strings.Count(text, "\n"); lines > 2*maxTextSteps {
		t.Errorf("%d lines", lines)
	}
}

func TestShortTraceIsWhole(t *testing.T) {
	for _, steps := range []int{1, 2, 17, maxTextSteps} {
		if got := describe(counter(3, steps)).excerpt(maxTextSteps); len(got) != steps || !slices.IsSorted(got) {
			t.Errorf("of %d steps, kept %v", steps, got)
		}
	}
}

func TestManyThreadsStayNarrowAndNamed(t *testing.T) {
	for _, threads := range []int{1, 2, 3, 5, 7, 8, 9, 20, 70, 100} {
		text := Text(counter(threads, 110), Style{})
		for line := range strings.Lines(text) {
			if width(line) > 130 {
				t.Fatalf("%d threads: too wide:\n%s", threads, text)
			}
		}
		if !strings.Contains(text, fmt.Sprint("thread ", threads-1)) {
			t.Fatalf("%d threads: the last is not named:\n%s", threads, text)
		}
	}
}

func TestTextEscapesControlCharacters(t *testing.T) {
	text := Text(withText("é\x1b[2J\r\a\u202e\u009b\xff"), Style{})
	if i := strings.IndexFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }); i >= 0 {
		t.Errorf("a control character at %d of %q", i, text)
	}
	if want := `é\x1b[2J\r\a\u202e\u009b\xff`; !strings.Contains(text, want) {
		t.Errorf("no %s in\n%s", want, text)
	}
}

func TestFailureWithoutSteps(t *testing.T) {
	if got := Text(&trace.Failure{Kind: trace.Panic, Message: "boom"}, Style{}); got != "panic: boom\n" {
		t.Errorf("got %q", got)
	}
}

func TestFilesWithOneNameShowTheirFolder(t *testing.T) {
	f := counter(1, 2)
	f.Steps[0].Source.File = "/other/counter.go"
	if text := Text(f, Style{}); !strings.Contains(text, "other/counter.go:7") || !strings.Contains(text, "src/counter.go:7") {
		t.Error(text)
	}
}
