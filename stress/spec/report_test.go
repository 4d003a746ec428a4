//go:build vmem

package spec_test

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
)

var stalledRing = ringDesign{emptyWhileStalled: true}.asQueue()

// pastedTest is the test that TestLargeFailure must print, word for word.
func pastedTest(t testing.TB) {
	spec.Check(t, stalledRing, spec.Linearizable, spec.Scenario{
		Threads: [][]string{
			{"TryEnqueue"},
			{"TryEnqueue", "TryDequeue"},
		},
	})
}

// A failure in a large scenario is shrunk, explained, printed as a test that
// fails too, and replayed by its token.
func TestLargeFailure(t *testing.T) {
	const child = "SPEC_TEST_LARGE_FAILURE"
	if os.Getenv(child) != "" {
		spec.Check(t, stalledRing, spec.Linearizable, spec.Random{Threads: 4, Calls: 12, Count: 50}, stress.Sample(100))
		return
	}
	fail := func(environment ...string) string {
		command := exec.Command(os.Args[0], "-test.run=^TestLargeFailure$")
		command.Env = append(append(os.Environ(), child+"=1"), environment...)
		output, err := command.CombinedOutput()
		if err == nil {
			t.Fatalf("the seeded ring passed:\n%s", output)
		}
		return string(output)
	}
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), " ") }

	source, err := os.ReadFile("report_test.go")
	if err != nil {
		t.Fatal(err)
	}
	body := regexp.MustCompile(`(?s)func pastedTest\(t testing.TB\) (\{.*?\n\})`).FindSubmatch(source)[1]
	explanation := []string{
		"Linearizable is broken (real-time order)",
		"TryDequeue() = empty [thread 2] cannot come next",
		"Scenario: TryEnqueue | TryEnqueue TryDequeue",
	}
	report := fail()
	for _, phrase := range append(explanation, "no smaller one fails", "func TestLargeFailureShrunk(t *testing.T) "+squeeze(string(body))) {
		if !strings.Contains(squeeze(report), phrase) {
			t.Errorf("the report lacks %q:\n%s", phrase, report)
		}
	}

	replayed := fail(regexp.MustCompile(`VIEWFRONT_REPLAY=\S+`).FindString(report))
	for _, phrase := range explanation {
		if !strings.Contains(replayed, phrase) {
			t.Errorf("the replay lacks %q:\n%s", phrase, replayed)
		}
	}
	record(t, pastedTest).mustFail(explanation[0])
}

func TestFuzzBytesFindASeededFault(t *testing.T) {
	for i := range 2000 {
		data := []byte{byte(i), byte(i >> 8), byte(7 * i), byte(13 * i), byte(29 * i), byte(53 * i), byte(97 * i), byte(i / 3)}
		r := record(t, func(t testing.TB) {
			spec.Check(t, stalledRing, spec.History, spec.FromBytes{Threads: 3, Calls: 8, Data: data}, stress.FromBytes(data))
		})
		if r.failed {
			r.mustFail("Scenario: TryEnqueue | TryEnqueue TryDequeue (no smaller one fails)")
			return
		}
	}
	t.Error("no input showed the fault")
}

func TestObjectOutsideVmemIsNotVerified(t *testing.T) {
	racy := spec.Custom[*int, int]{
		New: func() *int { return new(int) },
		Operations: []spec.Operation[*int, int]{spec.Op("Next",
			func(n *int) int { *n++; return *n },
			func(n int) (int, int) { return n + 1, n + 1 })},
	}
	want := "uses package vmem" // so it is refused
	if gate.Linked {
		want = "data race"
	}
	record(t, func(t testing.TB) { spec.Check(t, racy, spec.History, spec.UpTo{Threads: 2, Calls: 2}) }).mustFail(want)
}
