package results

import (
	"cmp"
	"fmt"
	"strings"
)

// A Kind is a way of using a structure.
type Kind string

// The kinds of load.
const (
	Queue       Kind = "queue"       // producers to consumers, flat out
	Latency     Kind = "latency"     // one item there and back
	Trickle     Kind = "trickle"     // about a thousand items a second
	RoundTrip   Kind = "roundtrip"   // a client waits for a server's answer to each request
	Pipeline    Kind = "pipeline"    // three stages that work on each item
	Pool        Kind = "pool"        // a dispatcher and workers
	FanIn       Kind = "fanin"       // many goroutines report to one
	Select      Kind = "select"      // a consumer selects over two queues and a context
	Backlog     Kind = "backlog"     // fill to a length, then empty
	Lock        Kind = "lock"        // increment a counter under the lock
	LockContext Kind = "lockcontext" // the same, taking it with a context
	ReadMostly  Kind = "readmostly"  // 99% reads under a reader-writer lock
	Deque       Kind = "deque"       // the owner pushes and pops above other items
	Stack       Kind = "stack"       // every goroutine pushes and pops
	Exchanger   Kind = "exchanger"   // two goroutines swap
	Backend     Kind = "backend"     // one small ring on each way of reaching memory
	Floor       Kind = "floor"       // what the machine charges anyone
)

// A Load is the conditions under which contenders are compared. Fields that
// mean nothing for its kind are zero.
type Load struct {
	Kind       Kind `json:"kind"`
	Producers  int  `json:"producers,omitempty"`
	Consumers  int  `json:"consumers,omitempty"`
	Goroutines int  `json:"goroutines,omitempty"` // where they have no roles
	Capacity   int  `json:"capacity,omitempty"`
	Length     int  `json:"length,omitempty"` // of a backlog
	Wide       bool `json:"wide,omitempty"`   // 64-byte items, not words
	Work       bool `json:"work,omitempty"`   // private work between calls
	Held       bool `json:"held,omitempty"`   // a little work under the lock
	Batch      bool `json:"batch,omitempty"`
	Busy       bool `json:"busy,omitempty"` // beside goroutines that compute
}

// Shape returns the load's goroutines, as "4×1" or "2".
func (l Load) Shape() string {
	if l.Producers > 0 {
		return fmt.Sprintf("%d×%d", l.Producers, l.Consumers)
	}
	return fmt.Sprint(max(l.Goroutines, 1))
}

// A condition is one way in which a load differs from others of its kind.
type condition struct {
	holds      bool
	prose, key string
}

func (l Load) conditions() []condition {
	return []condition{
		{l.Producers > 0, l.Shape(), "goroutines=" + strings.Replace(l.Shape(), "×", "x", 1)},
		{l.Goroutines == 1, "alone", "goroutines=1"},
		{l.Goroutines > 1, l.Shape() + " goroutines", "goroutines=" + l.Shape()},
		{l.Capacity > 0 || l.Producers > 0, fmt.Sprint("capacity ", l.Capacity), fmt.Sprint("capacity=", l.Capacity)},
		{l.Length > 0, fmt.Sprint("length ", l.Length), fmt.Sprint("length=", l.Length)},
		{l.Wide, "64-byte items", "item=64B"},
		{l.Work, "with work", "work=yes"},
		{l.Held, "with work inside", "held=yes"},
		{l.Batch, "batches of 64", "batch=64"},
		{l.Busy, "busy", "busy=yes"},
	}
}

// String describes the load within its kind: "4×4, capacity 64, with work".
func (l Load) String() string {
	var parts []string
	for _, c := range l.conditions() {
		if c.holds {
			parts = append(parts, c.prose)
		}
	}
	return cmp.Or(strings.Join(parts, ", "), string(l.Kind))
}

// Name describes the load among all others: "queue: 4×4, capacity 64".
func (l Load) Name() string { return fmt.Sprintf("%s: %s", l.Kind, l) }
