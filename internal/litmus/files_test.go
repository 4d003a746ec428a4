package litmus

import (
	"context"
	"errors"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/viewfront/viewfront/internal/engine/model"
	"github.com/viewfront/viewfront/internal/litmus/syntax"
)

func named(name string) *fstest.MapFile {
	return &fstest.MapFile{Data: []byte("C " + name + "\n{}\nP0 (int* x) { *x = 1; }\n")}
}

func TestRunFilesGoesOnPastBadOnes(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", fstest.MapFS{
		"z.txt":                  named("first"),
		"my tests/a/deep.litmus": named("deep"),
		"my tests/b.litmus":      {Data: []byte("C bad\n{}\nP0 (int* x) {\n  *x = 1\n}\n")},
		"my tests/c.LITMUS":      named("upper"),
		"my tests/._c.litmus":    {Data: []byte{0, 5, 22, 7}},
		"empty/notes.txt":        named("ignored"),
	}); err != nil {
		t.Fatal(err)
	}
	var stdout, stderr strings.Builder
	paths := []string{"z.txt", "missing", "my tests", "empty", "-"}
	err := RunFiles(t.Context(), paths, Options{}, strings.NewReader(string(named("piped").Data)), &stdout, &stderr)
	if err != ErrBadInput {
		t.Errorf("got %v", err)
	}
	if got := strings.Join(regexp.MustCompile(`Test \w+`).FindAllString(stdout.String(), -1), ", "); got != "Test first, Test deep, Test upper, Test piped" {
		t.Errorf("ran %s", got)
	}
	want := regexp.MustCompile(`^missing: .*\nmy tests.b.litmus:5:1: expected ";", found "}"\nempty: this folder holds no .litmus file\n$`)
	if !want.MatchString(stderr.String()) {
		t.Errorf("stderr:\n%s", &stderr)
	}
}

func TestOCamlWarnsOfWhatItDoesNotCover(t *testing.T) {
	for code, want := range map[string]string{
		"*x = 1; atomic_load(x);":                    "<stdin>: warning: x is used both atomically and not",
		"atomic_thread_fence(memory_order_seq_cst);": "<stdin>: warning: OCaml has no fences",
		"*x = 1;": "",
	} {
		var stderr strings.Builder
		stdin := strings.NewReader("C t {} P0 (int* x) { " + code + " }")
		err := RunFiles(t.Context(), []string{"-"}, Options{Model: model.OCaml}, stdin, io.Discard, &stderr)
		if got := stderr.String(); err != nil || !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%s: %v, %q", code, err, got)
		}
	}
}

func TestUnknownNamesAreZeroWithAWarning(t *testing.T) {
	var stdout, stderr strings.Builder
	stdin := strings.NewReader("C t {}\nP0 (int* x) { *x = r9 + 1; }\nexists x=1 /\\ y=0 /\\ 0:r=0")
	const want = `<stdin>:2:20: warning: P0 declares no register "r9", so it is 0
<stdin>:3:15: warning: the test has no location "y", so it is 0
<stdin>:3:24: warning: P0 declares no register "r", so it is 0
`
	err := RunFiles(t.Context(), []string{"-"}, Options{}, stdin, &stdout, &stderr)
	if err != nil || stderr.String() != want || !strings.Contains(stdout.String(), "Always 1 0") {
		t.Errorf("%v\n%s%s", err, &stderr, &stdout)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestEndlessInputIsRefused(t *testing.T) {
	var stderr strings.Builder
	err := RunFiles(t.Context(), []string{"-"}, Options{}, endless{}, io.Discard, &stderr)
	if err != ErrBadInput || !strings.Contains(stderr.String(), "larger than the limit") {
		t.Errorf("%v, %q", err, &stderr)
	}
}

func TestSilentInputCanBeInterrupted(t *testing.T) {
	stdin, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := RunFiles(ctx, []string{"-"}, Options{}, stdin, io.Discard, io.Discard); !errors.Is(err, ErrIncomplete) {
		t.Errorf("got %v", err)
	}
}

// FuzzFile takes any bytes all the way to a printed result.
func FuzzFile(f *testing.F) {
	for _, name := range []string{"mp", "sb", "iriw", "ocaml-future-race"} {
		f.Add([]byte(readSample(f, name)), uint8(len(name)))
	}
	f.Add([]byte(`C t "doc" Key=value
{ int x = ATOMIC_VAR_INIT(1); 0:r = 2 } P0 (_Atomic(int)* x, int* e) { /* c */ r += !*x && -atomic_compare_exchange_strong(x, e, r) / *e;
atomic_thread_fence(memory_order_seq_cst); } P1 (int* x) { atomic_fetch_or(x, 1 << 2); } filter ~[x]=1 ~exists 0:r!=1 => true`), uint8(0))
	f.Add([]byte("\xff\xfeC\x00 \x00t\x00"), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, m uint8) {
		test, err := syntax.Parse(data)
		if err != nil {
			if message := err.Error(); strings.ContainsAny(message, "\n\x1b") || len(message) > 1000 {
				t.Fatalf("unreadable message %q", message)
			}
			return
		}
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		r, err := Run(ctx, test, Options{Model: model.Model(int(m) % len(model.Names())), Workers: 1})
		if err != nil {
			return
		}
		if r.Executions() == 0 && test.Filter == nil {
			t.Fatal("no execution")
		}
		if err := r.Print(io.Discard); err != nil {
			t.Fatal(err)
		}
	})
}
