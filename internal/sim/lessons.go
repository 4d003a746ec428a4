package sim

import (
	"errors"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
)

// Lessons are what a search has found out about its program, and now assumes in every
// execution. A thread that acts on one records it as a forced choice, so that a replay
// token carries it. The zero value is ready.
type Lessons struct {
	places   map[uintptr]bool     // where something is made that is not what it first seemed
	loops    map[loopName]bool    // whether a probe has found each to be only waiting
	counting map[[12]uintptr]bool // by the stack at a hint: see noteHint

	patience int // see pace
	ticks    ticks

	sprints, calm int // how many there have been, and the calm of the latest that was complete

	fates   map[uint64]fate // of the goroutines, by identity
	mustEnd uint64          // the identity of one that has been seen both to end and to stay
}

func (l *Lessons) prepare() *Lessons {
	if l == nil {
		l = new(Lessons)
	}
	if l.places == nil {
		l.places, l.loops, l.fates = map[uintptr]bool{}, map[loopName]bool{}, map[uint64]fate{}
		l.counting = map[[12]uintptr]bool{}
	}
	return l
}

// A relearn says that the search has had a lesson, and must start again. The parts of a
// divided search could not agree on that.
type relearn struct{ lesson string }

func (r *relearn) Error() string {
	return r.lesson + ", which a divided search cannot follow: use one worker and no shards"
}

// learn reports whether the search should start again after err.
func (e *exploration) learn(err error) bool {
	if errors.Is(err, errStarved) || errors.Is(err, errTried) {
		return true
	}
	return errors.As(err, new(*relearn)) && e.Claim == nil
}

// settled records a lesson, which is a number below n, and returns it or what a token says it was.
func (t *Thread) settled(lesson, n int) int {
	defer t.Begin("").End()
	t.op = graph.Op{Kind: graph.Choose, Operand: uint64(n), Value: uint64(lesson), Forced: true}
	t.perform()
	return int(t.result.word)
}

// Recall reports whether Learn has been called for a place in the program.
func (t *Thread) Recall(pc uintptr) bool {
	if t.run.sprint != nil {
		return true // it makes no guesses
	}
	lesson := 0
	if t.run.lessons.places[pc] {
		lesson = 1
	}
	return t.settled(lesson, 2) == 1
}

// Learn starts the search again, knowing that the first guess at what is made at pc was wrong. It does not return.
func (t *Thread) Learn(pc uintptr) {
	if t.run.lessons.places[pc] {
		t.stop(search.ErrMisfit)
	}
	t.run.lessons.places[pc] = true
	t.stop(&relearn{"a channel, a timer or a WaitGroup is not used as it first seemed"})
}
