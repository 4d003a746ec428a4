package search

import (
	"context"
	"errors"
	"fmt"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Move is one step of a Script.
type Move struct {
	Thread int // numbered in order of creation, or TimePasses
	Choice int // the newer writes that an access goes before, or a Choose's value
}

// TimePasses is the Thread of a Move that stands for a barrier.
const TimePasses = -1

// Script describes an execution, or its beginning, step by step.
type Script []Move

// ErrMisfit says that a script does not describe an execution of the program.
var ErrMisfit = errors.New("the replay token does not fit this test: its code has changed, or the token is another test's")

// Replay follows script, and then runs the program to its end.
func Replay(ctx context.Context, p Program, c Config, script Script) (Stats, error) {
	m := newMachine(ctx, p, c)
	m.wakesOnDemand = true
	for i, move := range script {
		if err := m.poll(); err != nil {
			return m.stats, err
		}
		if fits, err := m.follow(move); err != nil {
			return m.stats, err
		} else if !fits {
			return m.stats, fmt.Errorf("%w (at step %d of %d)", ErrMisfit, i+1, len(script))
		}
	}
	err := m.runToEnd(&inTurn{})
	return m.stats, err
}

func (m *machine) follow(move Move) (bool, error) {
	if move.Thread == TimePasses {
		if m.dynamic == nil || m.anyMayStep() {
			return false, nil
		}
		return m.passTime()
	}
	if move.Thread < 0 || move.Thread >= m.g.Threads() {
		return false, nil
	}
	t := graph.Thread(move.Thread)
	ready, err := m.next(t)
	if kind, _ := m.state(t); kind == graph.Block && err == nil {
		m.wake(t)
		ready, err = m.next(t)
	}
	if !ready {
		return false, err
	}
	op := m.op
	m.locate(t, &op)
	if op.Kind == graph.Choose {
		op.Forced, op.Expected = false, 0
	}
	if move.Choice >= m.choices(t, &op) || !m.step(t, &op, move.Choice) {
		return false, nil
	}
	_, err = m.next(t)
	return true, err
}

func (m *machine) anyMayStep() bool {
	for _, t := range m.g.Schedule() {
		if _, err := m.next(t); err == nil && m.mayStep(t) {
			return true
		}
	}
	return false
}

// inTurn runs the threads round-robin on the newest writes.
type inTurn struct {
	heedless
	turn int
}

func (*inTurn) Begin(int)         {}
func (*inTurn) Staleness(int) int { return 0 }
func (*inTurn) Choose(int) int    { return 0 }
func (*inTurn) Rarely(int) int    { return 0 }
func (s *inTurn) Thread(ready []graph.Thread) graph.Thread {
	s.turn++
	return ready[s.turn%len(ready)]
}
