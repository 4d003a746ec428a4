package litmus

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/engine/model"
)

func readSample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name + ".litmus")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// Each of the first three samples separates two neighbouring models.
func TestSamplesUnderEachModel(t *testing.T) {
	for _, c := range []struct {
		sample string
		want   [5]string // under rc11, ra, tso, sc and ocaml
	}{
		{"mp-relaxed", [5]string{"Sometimes 4", "Never 3", "Never 3", "Never 3", "Never 3"}},
		{"iriw", [5]string{"Sometimes 16", "Sometimes 16", "Never 15", "Never 15", "Never 15"}},
		{"sb", [5]string{"Sometimes 4", "Sometimes 4", "Sometimes 4", "Never 3", "Never 3"}},
		{"mp", [5]string{"Never 2", "Never 2", "Never 2", "Never 2", "Never 2"}},
		{"ocaml-past-race", [5]string{"Always 6 race", "Always 6", "Always 6", "Always 6", "Always 7"}},
		{"ocaml-future-race", [5]string{"Always 3 race", "Always 3", "Always 2", "Always 2", "Always 3"}},
		{"ocaml-incoherent-reads", [5]string{"Never 3 race", "Never 3", "Never 3", "Never 3", "Sometimes 4"}},
	} {
		for m, want := range c.want {
			o := outcomeOf(t, parse(t, readSample(t, c.sample)), Options{Model: model.Model(m)})
			got := fmt.Sprint(o.Observation, " ", o.Executions)
			if o.Race {
				got += " race"
			}
			if got != want {
				t.Errorf("%s under %s: %s, want %s", c.sample, model.Model(m), got, want)
			}
		}
	}
}

func TestExpressions(t *testing.T) {
	for code, want := range map[string]string{
		"r = 1 + 2 * 3 - 8 / 3 % 5;":                            "0:r=5; [x]=6;",
		"r = (1 | 6 & 3 ^ 8) << 2 >> 1;":                        "0:r=22; [x]=6;",
		"r = -7 / 2 + !0 + ~0 + 0x10 + 010 + (int)1L;":          "0:r=22; [x]=6;",
		"r = (-1 < 0) + (2 <= 2) + (1 > 2) + (1 >= 2);":         "0:r=2; [x]=6;",
		"r = 2147483647 + 1;":                                   "0:r=-2147483648; [x]=6;",
		"r = 5; r += 3; r--; r ^= 1; *x -= r;":                  "0:r=6; [x]=0;",
		"atomic_compare_exchange_strong(x, &r, 1);":             "0:r=6; [x]=6;",
		"r = 6; atomic_compare_exchange_strong(x, &r, 1);":      "0:r=6; [x]=1;",
		"r = 0 && atomic_exchange(x, 1);":                       "0:r=0; [x]=6;",
		"r = 7 || atomic_exchange(x, 1);":                       "0:r=1; [x]=6;",
		"r = 0 || atomic_exchange(x, 1);":                       "0:r=1; [x]=1;",
		"r = atomic_fetch_sub(x, 10);":                          "0:r=6; [x]=-4;",
		"atomic_fetch_and(x, 3); atomic_fetch_or(x, 8);":        "0:r=9; [x]=10;",
		"(void)atomic_fetch_xor(x, -1);":                        "0:r=9; [x]=-7;",
		"if (*x == 5) r = 1; else if (*x) r = 2; else r = 3;":   "0:r=2; [x]=6;",
		"if (0) { int r = 1; }":                                 "0:r=9; [x]=6;",
		"r = atomic_compare_exchange_strong(x, e, 1) - *x * 0;": "0:r=0; [x]=6;",
		"atomic_compare_exchange_strong(x, e, 1); r = *e;":      "0:r=6; [x]=6;",
		"*e = 6; r = atomic_compare_exchange_strong(x, e, -1);": "0:r=1; [x]=-1;",
	} {
		o := outcomeOf(t, parse(t, "C t\n{ x = 6; 0:r = 9 }\nP0 (int* x, int* e) { "+code+" }\nlocations [x; 0:r]"), Options{})
		if !slices.Equal(o.States, []string{want}) {
			t.Errorf("%s gives %q, want %q", code, o.States, want)
		}
	}
}

func TestOperandsAreUnordered(t *testing.T) {
	const writer = "C t\n{}\nP0 (int* x, int* y) { *x = 1; atomic_store(y, 10); }\n"
	// The load of y does not come before the read of x, so it publishes nothing to it.
	got := outcomeOf(t, parse(t, writer+"P1 (int* x, int* y) { int r = atomic_load(y) + *x; }\nexists 1:r=10"), Options{})
	if want := (outcome{[]string{"1:r=0;", "1:r=10;", "1:r=11;", "1:r=1;"}, 4, "Sometimes", true}); !got.equal(want) {
		t.Errorf("got %v, want %v", got, want)
	}

	// Only the order a, c, b lets the second operand see more than the third.
	got = outcomeOf(t, parse(t, `C t {} P0 (int* x) {
		int r = 100*atomic_fetch_add(x, 1) + 10*atomic_fetch_add(x, 1) + atomic_fetch_add(x, 1); } exists 0:r=21`), Options{})
	if got.Executions != 6 || got.Observation != "Sometimes" {
		t.Errorf("got %v, want all 6 orders", got)
	}
}

func TestFilterDropsExecutions(t *testing.T) {
	source := strings.Replace(readSample(t, "sb"), `exists (0:r0=0 /\ 1:r0=0)`, "filter 0:r0=0\nexists 1:r0=0", 1)
	got := outcomeOf(t, parse(t, source), Options{})
	if want := (outcome{[]string{"1:r0=0;", "1:r0=1;"}, 2, "Sometimes", false}); !got.equal(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRunRefuses(t *testing.T) {
	for code, want := range map[string]string{
		"int r = 1 / 0;":                              "2:25: some execution divides by zero",
		"int r = 1 % atomic_load(x);":                 "2:25: some execution divides by zero",
		"int r = 1 << 32 - *x;":                       "shifts by a count outside",
		"int r = *x" + strings.Repeat("+*x", 7) + ";": "limit of 5040 orders",
	} {
		test := parse(t, "C t {} P0 (int* x) { *x = 1; }\nP1 (int* x) { "+code+" }")
		if _, err := Run(t.Context(), test, Options{Workers: 2}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", code, err, want)
		}
	}
}

// incrementers has n! executions, each with its own final state if shown.
func incrementers(n int, shown bool) string {
	source, items := "C inc\n{}\n", ""
	for i := range n {
		source += fmt.Sprintf("P%d (atomic_int* x) { int r = atomic_fetch_add(x, 100); }\n", i)
		if shown {
			items += fmt.Sprintf("%d:r; ", i)
		}
	}
	return source + "locations [" + items + "]"
}

func TestWorkersShareOneSearch(t *testing.T) {
	test := parse(t, incrementers(7, true))
	want := outcomeOf(t, test, Options{Workers: 1})
	if want.Executions != 5040 || len(want.States) != 5040 {
		t.Fatalf("%d executions and %d states, want 5040 of each", want.Executions, len(want.States))
	}
	for _, workers := range []int{2, 5} {
		if got := outcomeOf(t, test, Options{Workers: workers}); !got.equal(want) {
			t.Errorf("%d workers find %d executions and %d states", workers, got.Executions, len(got.States))
		}
	}
}

func TestStoppedSearchHasNoResult(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := Run(ctx, parse(t, incrementers(20, false)), Options{Workers: 2, Progress: func(string, int64) { cancel() }})
	if r != nil || !errors.Is(err, ErrIncomplete) || !errors.Is(err, context.Canceled) || strings.Contains(err.Error(), "after 0 ") {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestSearchDoesNotAllocatePerExecution(t *testing.T) {
	test := parse(t, incrementers(7, false))
	if allocations := testing.AllocsPerRun(1, func() { outcomeOf(t, test, Options{Workers: 1}) }); allocations > 1500 {
		t.Errorf("%.0f allocations for 5040 executions", allocations)
	}
}
