package litmus

import (
	"regexp"
	"strings"
	"testing"
)

var varying = regexp.MustCompile(`(?m)^(Time \S+) \d+\.\d\d\nHash=[0-9a-f]{32}$`)

func printed(t *testing.T, source string) string {
	t.Helper()
	r, err := Run(t.Context(), parse(t, source), Options{})
	var out strings.Builder
	if err == nil {
		err = r.Print(&out)
	}
	if err != nil {
		t.Fatal(err)
	}
	return varying.ReplaceAllString(out.String(), "$1")
}

func TestPrintRacyTest(t *testing.T) {
	const want = `Test MP+rel+acq Allowed
States 3
1:r0=0; 1:r1=-1;
1:r0=1; 1:r1=0;
1:r0=1; 1:r1=42;
Undef
Witnesses
Positive: 1 Negative: 2
Flag *undef*
Condition exists (1:r0=1 /\ 1:r1=0)
Observation MP+rel+acq Sometimes 1 2
Time MP+rel+acq

`
	if got := printed(t, strings.Replace(readSample(t, "mp"), "_acquire", "_relaxed", 1)); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestPrintConditions(t *testing.T) {
	program, _, _ := strings.Cut(readSample(t, "sb"), "exists")
	for condition, want := range map[string][]string{
		"":                           {"SB Required\nStates 1\n\nOk\n", "Positive: 4 Negative: 0\nCondition forall (true)\nObservation SB Always 4 0"},
		"exists x=2":                 {"SB Allowed", "\nNo\n", "Positive: 0 Negative: 4\nCondition exists ([x]=2)\nObservation SB Never 0 4"},
		"~exists x=2":                {"SB Forbidden", "\nOk\n", "Positive: 4 Negative: 0\nCondition ~exists ([x]=2)\nObservation SB Never 0 4"},
		`~exists 0:r0=0 /\ 1:r0 = 0`: {"\nNo\n", "Positive: 3 Negative: 1", "Sometimes 1 3"},
		"forall 0:r0 != 0":           {"\nNo\n", "Positive: 2 Negative: 2\nCondition forall (not (0:r0=0))"},
		"forall P0:r0=0 => 1:r0=1":   {"Condition forall (0:r0=0 => 1:r0=1)", "Sometimes 3 1"},
		`exists ((x=0 \/ y=1)) /\ ~(false \/ x=0 /\ true)`: {"\nOk\n", `exists (([x]=0 \/ [y]=1) /\ not (false \/ [x]=0 /\ true))`},
		"locations [y; 1:r2; x; 1:r10; 0:z; x]":            {"\n0:z=0; 1:r10=0; 1:r2=0; [x]=1; [y]=1;\n"},
	} {
		got := printed(t, program+condition)
		for _, piece := range want {
			if !strings.Contains(got, piece) {
				t.Errorf("%s: no %q in\n%s", condition, piece, got)
			}
		}
	}
}
