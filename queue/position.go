package queue

import "github.com/viewfront/viewfront/internal/wait"

// A position is the word at one end of a queue: a count of the items that have
// passed that end, which may wrap, above a few flags. Because they share a word,
// the update that moves an end also learns whether the queue is closed and whether
// anyone must be woken, with no second fence and no window for a lost wake-up.
type position = uint64

const (
	locked  position = wait.Locked  // Ring: a call is at work on this end
	awaited position = wait.Awaited // calls are parked in a list until this end moves
	closed  position = 1 << iota    // the queue is closed
	seated                          // one is parked in the seat, and has waited longer than those
	watched                         // a select waits for this end to move
	stocked                         // Ring: this end is known to be able to move

	flagBits = iota
	parked   = seated | awaited
	flags    = 1<<flagBits - 1
	step     = 1 << flagBits // one item
)

// distance returns how many items lie between two positions. It is negative if to
// is behind from, which a stale load can make it.
func distance(from, to position) int64 {
	return int64(to&^flags-from&^flags) >> flagBits
}

// steps returns what to add to a position to move it by n items.
func steps(n int) position { return position(n) << flagBits }

// length returns the number of items between head and tail, which were loaded at
// different times and so may be further apart than the queue allows.
func length(head, tail position, limit int) int {
	return int(min(max(distance(head, tail), 0), int64(limit)))
}
