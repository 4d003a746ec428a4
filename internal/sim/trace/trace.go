// Package trace describes one failing execution as plain data, for printing.
package trace

// Kind names the way in which an execution failed.
type Kind string

// The kinds of failure, as the command prints them.
const (
	Assertion Kind = "assertion"
	Panic     Kind = "panic"
	Deadlock  Kind = "deadlock"
	Livelock  Kind = "livelock"
	Leak      Kind = "leak"
	Race      Kind = "race"
	Spec      Kind = "spec"
)

// Blocks reports whether the failure is that threads cannot go on.
func (k Kind) Blocks() bool { return k == Deadlock || k == Livelock || k == Leak }

// None stands where there is no step or thread to refer to.
const None = -1

// Failure is a failing execution.
type Failure struct {
	Kind    Kind
	Message string // may span lines, and holds users' text
	Model   string
	Token   string // replays this execution

	Threads   []Thread
	Locations []Location
	Steps     []Step // in the order in which they ran
	Calls     []Call // the calls that a specification judged, if any

	Sites []Site // the orderings that the execution depends on
	Fix   *Fix   // nil if none was sought
}

// Source is a place in the user's code.
type Source struct {
	File     string
	Line     int
	Function string
}

// Thread is a simulated goroutine.
type Thread struct {
	Name     string
	Function string // the one that it runs
	Started  Source // by its parent

	Waiting string   // what it waits for at the end, if it is blocked
	Source  Source   // where it waits
	Stack   []Source // likewise, innermost first
	Joins   []int    // the thread whose end it waits for, if any
}

// Location is a memory cell that the execution touched.
type Location struct {
	Name    string
	Initial string
	Writes  []int // steps, in modification order
}

// Step is one action of one thread.
type Step struct {
	Thread   int
	Op       string // "load", "store", "add", "cas", "cas failed", "get", "set", "fence", "go", "join", "note", ...
	Order    string // empty where the action has none
	Location int    // index into Locations, or None
	Read     string // the value read, if any
	Written  string // the value written, if any
	Text     string // a note, or the failure's first line
	Source   Source

	// Library is the function that the user's code called, at Caller, if Source
	// is in another module. On a library's own goroutine there is no Caller.
	Library string
	Caller  Source
	Runner  bool // package testing takes the step for its own ends

	ReadsFrom int   // the step whose write it read; None for the initial value, or if Read is empty
	Stale     bool  // a newer write had already been made
	SyncsWith []int // steps of other threads that this one synchronises with
	Culprit   bool  // one of the racing accesses, the failing step, or a step of an endless round

	// View gives, for each location, how many of its Writes the thread has
	// passed after this step. It is nil in very long traces.
	View []int
}

// Call is an operation on an object, spanning steps of one thread.
type Call struct {
	Thread      int
	Label       string // such as "Dequeue() = 1"
	First, Last int    // steps; None if the call made no step
	Culprit     bool
}
