package main

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/driver"
)

func TestUsage(t *testing.T) {
	for _, tt := range []struct {
		args string
		code int
		want string
	}{
		{"", 2, "viewfront check [packages]"},
		{"-h", 0, "viewfront litmus"},
		{"help check", 0, "-shard i/n"},
		{"version", 0, "viewfront "},
		{"chekc", 2, `did you mean "check"?`},
		{"frobnicate", 2, "choose from check"},
		{"-json check", 2, "flags go after the subcommand"},
		{"check ./x -model rc12", 2, `did you mean "rc11"?`},
		{"check -model TSO", 2, `did you mean "tso"?`},
		{"check -model power", 2, "choose from rc11"},
		{"check -samples 5", 2, `did you mean "-sample"?`},
		{"check -sample 0", 2, "at least 1"},
		{"check -shard 0/0", 2, "i from 1 to n"},
		{"check -shard 3/2", 2, "i from 1 to n"},
		{"check -workers -1", 2, "want a number"},
		{"check -timeout -1s", 2, "negative"},
		{"test -budget -1s", 2, "-budget -1s is negative"},
		{"check -preemptions -1", 2, "0 or more"},
		{"check -preemptions 0 -sample 5", 2, "cannot go with"},
		{"check -symmetry=maybe", 2, "true or false"},
		{"check -run (", 2, "-run: error parsing regexp"},
		{"test -skip (", 2, "-skip: error parsing regexp"},
		{"test -leaks some", 2, `want "default", "all" or "none"`},
		{"test -slack -1ms", 2, "0 or more"},
		{"test -args=-x", 2, "with a space"},
		{"check -replay nonsense", 2, "not a whole replay token"},
		{"check -replay vf9.a.b.sc..c", 2, `has version "vf9"`},
		{"check -replay vf1.a.b.rc11..vf1-AAEAAb2FgVc -model tso", 2, "is for the model rc11"},
		{"check -replay vf1.a.b.rc11..vf1-AAEAAb2FgVc -sample 3", 2, "cannot go with"},
		{"check ./nowhere", 2, "nowhere"},
		{"litmus", 2, "name a litmus file"},
		{"litmus -model sq x.litmus", 2, `did you mean "sc"?`},
		{"litmus nowhere.litmus", 2, "nowhere.litmus"},
	} {
		var out bytes.Buffer
		if code := run(t.Context(), newConsole(nil, &out, &out), strings.Fields(tt.args)); code != tt.code || !strings.Contains(out.String(), tt.want) {
			t.Errorf("viewfront %s: exit code %d and\n%s\nwant %d and %q", tt.args, code, &out, tt.code, tt.want)
		}
	}
}

func TestEveryHelpFitsAScreenAndHasAnExample(t *testing.T) {
	for _, cmd := range commands {
		var out bytes.Buffer
		code := run(t.Context(), newConsole(nil, &out, nil), []string{cmd.name, "-h"})
		if code != 0 || !strings.Contains(out.String(), "\n  viewfront "+cmd.name) {
			t.Errorf("viewfront %s -h: exit code %d and\n%s", cmd.name, code, &out)
		}
		lines := strings.Split(out.String(), "\n")
		if len(lines) > 36 || slices.ContainsFunc(lines, func(line string) bool { return len(line) > 84 }) {
			t.Errorf("viewfront %s -h is too long or too wide:\n%s", cmd.name, &out)
		}
	}
}

// The tutorials' commands are run too: see TestTranscripts at the root.
func TestCommandsInTheManualAreValid(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	call, seen := regexp.MustCompile("(?m)(?:^|`|\\$ |run: )viewfront (check|test|weaken|litmus) ([^`#\n]*)"), 0
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range call.FindAllStringSubmatch(string(text), -1) {
			flags := flag.NewFlagSet(m[1], flag.ContinueOnError)
			commands[slices.IndexFunc(commands, func(c command) bool { return c.name == m[1] })].define(flags)
			for word := range strings.FieldsSeq(m[2]) {
				name, _, _ := strings.Cut(word[1:], "=")
				if seen++; word[0] == '-' && name != "" && name != "h" && flags.Lookup(name) == nil {
					t.Errorf("%s: viewfront %s has no flag %s", page, m[1], word)
				}
			}
		}
	}
	if seen == 0 {
		t.Error("the manual shows no command")
	}
}

func TestFlagsGoAnywhere(t *testing.T) {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	a, b := flags.Bool("a", false, ""), flags.String("b", "", "")
	operands, err := parseAnywhere(flags, strings.Fields("x -a - -b v y -- -z -a"))
	if err != nil || !*a || *b != "v" || !slices.Equal(operands, []string{"x", "-", "y", "-z", "-a"}) {
		t.Errorf("got %q, -a=%v, -b=%q, %v", operands, *a, *b, err)
	}
}

func TestArgsTakesTheRest(t *testing.T) {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	s := newSession("test", flags, driver.Options{})
	operands, err := parseAnywhere(flags, strings.Fields("x -run -args y -args -json z -- -args"))
	if o := s.options; err != nil || s.json || o.Run != "-args" || fmt.Sprint(operands, o.Args) != "[x y] [-json z -- -args]" {
		t.Errorf("got %q, %+v, %v", operands, s, err)
	}
}

func TestLitmusFromStandardInput(t *testing.T) {
	const source = `C SB
{}
P0(atomic_int* x, atomic_int* y) {
  atomic_store_explicit(x, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(y, memory_order_relaxed);
}
P1(atomic_int* x, atomic_int* y) {
  atomic_store_explicit(y, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(x, memory_order_relaxed);
}
exists (0:r0=0 /\ 1:r0=0)
`
	for model, want := range map[string]string{"rc11": "Observation SB Sometimes 1 3", "sc": "Observation SB Never 0 3"} {
		var out bytes.Buffer
		code := run(t.Context(), newConsole(strings.NewReader(source), &out, &out), []string{"litmus", "-", "-model", model, "-workers", "2"})
		if code != 0 || !strings.Contains(out.String(), want) {
			t.Errorf("under %s: exit code %d and\n%s", model, code, &out)
		}
	}
}
