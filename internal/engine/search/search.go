// Package search walks the executions of a program: all of them once each, all
// of their interleavings, a random sample, or the one that a script describes.
//
// A search that ends in an error leaves the graph as it stood, so that the
// caller can describe the execution.
package search

import (
	"errors"
	"fmt"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/model"
)

// Program is what a search runs. A thread's next operation may depend only on
// its causal past.
type Program interface {
	// Start adds the initial threads and locations to the search's graph.
	Start(g *graph.Graph)
	// Next fills in what t does after the events that it now has in the graph.
	// An access to graph.NoLoc makes a location whose initial value is InitialValue's.
	Next(t graph.Thread, op *graph.Op) error
	// Complete is told that the graph is a whole execution.
	Complete() error
}

// Dynamic is a Program that finds its locations as it runs, and may block.
type Dynamic interface {
	Program
	// InitialValue returns the first value of the location that t is about to make.
	InitialValue(t graph.Thread) uint64
	// Idle is told that no thread can ever move. If it reports true, the search
	// adds a barrier and wakes the blocked threads.
	Idle() (bool, error)
	// Stuck is called instead of Complete when Idle reports false. Without an
	// error, the execution counts as complete.
	Stuck() error
}

// ErrDiscard is how Complete or Stuck says that the execution does not count.
var ErrDiscard = errors.New("the execution does not count")

// Config sets up a search.
type Config struct {
	Model model.Model
	// MaxSteps bounds the events of one execution. Zero means no bound.
	MaxSteps int
	// Symmetry lets an exhaustive search leave out the executions that differ from
	// another only by swapping twins, which a Dynamic may have: see graph.Op.Twin.
	Symmetry bool
	// Retries lets it leave out those in which a loop's compare-and-swap succeeds on a value
	// that has come back since it was loaded. Each is another execution with one more load.
	Retries bool
	// Claim, if set, divides an exhaustive search. It is asked once about each
	// unit, in rising order, and only the units that it accepts are explored.
	// Units are the same in every search of a program.
	Claim func(unit int) bool
	// Progress, if set, is called a few times a second.
	Progress func(Stats)
	// Enough, if set, is asked after each execution, complete or discarded, and by
	// Exhaustive and Estimate during a long one. Once it says so, a search that has more to explore ends with ErrEnough.
	Enough func(Stats) bool
}

// ErrEnough says that Config.Enough ended a search.
var ErrEnough = errors.New("the search was stopped early")

// Stats says how far a search got.
type Stats struct {
	Executions int64   // complete ones
	Discarded  int64   // run to their end in vain, mostly because a waiting thread had missed a write
	Dropped    int64   // abandoned as soon as a round of a loop had led nowhere
	Steps      int64   // that the search has chosen, in all of them
	Symmetric  bool    // executions that only swap twin threads were left out
	Fraction   float64 // an estimate of the share of the search that is done
	Size       Size    // of the exhaustive search; set by Estimate
}

// StepLimitError says that an execution outgrew Config.MaxSteps.
type StepLimitError struct {
	Thread graph.Thread // the one with the most events
	Limit  int
}

// Error describes the limit.
func (e *StepLimitError) Error() string {
	return fmt.Sprintf("an execution passed the limit of %d steps", e.Limit)
}
