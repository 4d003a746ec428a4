package harness

import (
	"cmp"
	"slices"
	"time"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// The command and a test process talk in lines of JSON. The process writes a
// [Message] to standard output after [Marker], among the test's own output,
// and reads a [Reply] from standard input.
const (
	// SettingsVariable is the environment variable that holds [Settings] as JSON.
	SettingsVariable = "VIEWFRONT_SETTINGS"
	// Marker precedes a message.
	Marker = "\x16viewfront "
	// Protocol is the version of these types. The command and the library are
	// installed separately, so they may differ.
	Protocol = 2
)

// Settings is what the person running the test asks for.
type Settings struct {
	Protocol int
	Models   []string      // nil for each test's own
	Timeout  time.Duration // for each test and model; 0 for none
	Samples  int
	Seed     uint64
	Replay   string
	Leaks    Leaks
	Slack    *time.Duration // nil for DefaultSlack

	Preemptions *int // if set, explore only the executions with at most so many
	NoSymmetry  bool

	Allowance *Allowance // nil unless the run has a budget
	Direct    bool       // begin each exhaustive search once only, with no samples before it

	Shard, Shards int  // Shard counts from 0; Shards is 0 if there are none
	Shared        bool // other processes may join this one's searches
	Workers       int  // how many may, at most

	Stresses bool // the test may start searches itself, so run it natively
	Ordinary bool // simulate it as a whole, if it starts none
	Keep     bool // it reads what its bodies write, so do not undo that

	Beside []string // if set, the top-level tests to search it beside, one at a time, and not alone
}

// Allowance is one process's part of a budget. A search that outgrows it is sampled.
type Allowance struct {
	Round     int           // how often the test has been run before; it varies the samples
	Slice     time.Duration // for each search
	Searching time.Duration // for them all; after it, each stops at its first complete execution
	AnswerBy  time.Time     // after this, a search stops without one
}

// Verdict is the conclusion of a search, as the command prints it.
type Verdict string

// The verdicts.
const (
	Verified   Verdict = "verified"
	Sampled    Verdict = "sampled"
	Incomplete Verdict = "incomplete"
	Refused    Verdict = "refused" // the code cannot be simulated
	Failed     Verdict = "failed"
)

var severity = map[Verdict]int{Verified: 1, Sampled: 2, Incomplete: 3, Refused: 4, Failed: 5}

// Passed reports whether v lets the test pass.
func (v Verdict) Passed() bool { return v == Verified || v == Sampled }

// Result is what one or more searches found.
type Result struct {
	Verdict    Verdict
	Executions int64
	Failure    *trace.Failure `json:",omitempty"` // if Failed, or if Expected
	Expected   bool           `json:",omitempty"` // the failure is a seeded fault, so the test passes
	Reason     string         `json:",omitempty"` // why it is incomplete or refused, or a remark on a pass
	Warnings   []string       `json:",omitempty"`

	Estimate string `json:",omitempty"` // the size of a search that was not exhausted, in words

	Symmetric   bool `json:",omitempty"` // executions that only swap identical threads were left out
	Indivisible bool `json:",omitempty"` // incomplete only because the search was divided
	Asymmetric  bool `json:",omitempty"` // incomplete only because threads that began alike differ
	Cut         int  `json:",omitempty"` // searches that an Allowance ended, which more time would take further
	Restarted   bool `json:",omitempty"` // the body ran in executions that are not counted
	TooLarge    bool `json:",omitempty"` // scouting says that it cannot be exhausted

	Subtests  []string `json:",omitempty"` // those met, sorted: see Subtests
	Entangled bool     `json:",omitempty"` // one of them may affect another

	Footprint sim.Footprint `json:",omitzero"`  // set if it is a top-level test that calls Parallel
	Beside    string        `json:",omitempty"` // the one of Settings.Beside with which it failed

	Outcomes map[string]int64 `json:",omitempty"`
	Reached  map[string]int64 `json:",omitempty"`
	Sites    []trace.Site     `json:",omitempty"` // those reached, under "viewfront weaken"
}

// Stop reports whether there is no point in further searches for this test.
func (r Result) Stop() bool { return !r.Verdict.Passed() }

// Add merges another search, or another part of the same one, into r.
// The worse verdict wins, and among equals the earlier.
func (r *Result) Add(o Result) {
	switch {
	case severity[o.Verdict] > severity[r.Verdict]:
		r.Verdict, r.Reason = o.Verdict, o.Reason
		if o.Stop() || r.Failure == nil {
			r.Failure, r.Expected = o.Failure, o.Expected
		}
	case !r.Stop() && r.Failure == nil && o.Expected:
		r.Failure, r.Expected = o.Failure, true
	}
	if r.Reason == "" && r.Verdict == o.Verdict {
		r.Reason = o.Reason
	}
	r.Executions += o.Executions
	r.Cut += o.Cut
	r.Symmetric, r.Asymmetric = r.Symmetric || o.Symmetric, r.Asymmetric || o.Asymmetric
	r.Footprint, r.Beside = r.Footprint.Add(o.Footprint), cmp.Or(r.Beside, o.Beside)
	r.Estimate = cmp.Or(r.Estimate, o.Estimate)
	r.Restarted, r.TooLarge, r.Entangled = r.Restarted || o.Restarted, r.TooLarge || o.TooLarge, r.Entangled || o.Entangled
	for _, name := range o.Subtests {
		r.addSubtest(name)
	}
	for _, w := range o.Warnings {
		if !slices.Contains(r.Warnings, w) {
			r.Warnings = append(r.Warnings, w)
		}
	}
	r.Sites = append(r.Sites, o.Sites...)
	r.Outcomes = addCounts(r.Outcomes, o.Outcomes)
	r.Reached = addCounts(r.Reached, o.Reached)
}

func (r *Result) addSubtest(name string) {
	if i, found := slices.BinarySearch(r.Subtests, name); !found {
		r.Subtests = slices.Insert(r.Subtests, i, name)
	}
}

func addCounts(sum, more map[string]int64) map[string]int64 {
	if sum == nil && len(more) > 0 {
		sum = map[string]int64{}
	}
	for key, n := range more {
		sum[key] += n
	}
	return sum
}

// MessageKind says what a message reports or asks.
type MessageKind string

// The messages. Those about a search are sent only if [Settings.Shared].
const (
	BeginCheck  MessageKind = "begin"    // Test, Model
	Advance     MessageKind = "progress" // Test, Model, Search, Result.Executions
	Explaining  MessageKind = "explain"  // Test, Model: an execution has failed, and is being run again for its trace
	EndCheck    MessageKind = "end"      // Test, Model, Result, Elapsed, Wrapped
	SkipCheck   MessageKind = "skip"     // Test, Result.Reason
	KeepTallies MessageKind = "keep"     // the test must be run again, with Settings.Keep

	JoinSearch  MessageKind = "join"    // Search; the reply has a Result if it is already over
	ClaimUnits  MessageKind = "claim"   // Search, Units wanted; the reply has the First of them
	LeaveSearch MessageKind = "leave"   // Search, Result, Units seen; the reply has everyone's Result
	TimeUp      MessageKind = "time up" // Search, Result; it has no reply of its own
)

// Message goes from a test process to the command.
type Message struct {
	Protocol    int
	Kind        MessageKind
	Test, Model string
	Search      string
	Result      Result
	Units       int
	Elapsed     time.Duration
	Wrapped     bool // the testing.TB is the test's own type, which may absorb a failure on purpose
}

// Reply goes from the command to a test process.
type Reply struct {
	First  int
	Result *Result

	// These two come unasked.
	Abandon   string // the search whose outcome another process has settled
	Interrupt bool   // end every search, and report what was covered
}
