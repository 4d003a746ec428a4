package search

import (
	"context"
	"encoding/binary"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// Interleaving tries every order of steps and every choice at each step, and
// remembers the graphs that it has seen. It is slow and plainly right: the
// reference for Exhaustive, and the search that passes through every state.
// It is not divided: the claimant of unit 0 does all of it.
func Interleaving(ctx context.Context, p Program, c Config) (Stats, error) {
	s := &interleaving{machine: newMachine(ctx, p, c), seen: map[string]struct{}{}}
	var err error
	if c.Claim == nil || c.Claim(0) {
		err = s.visit(span{0, 1})
	}
	if err == nil {
		s.stats.Fraction = 1
	}
	return s.stats, err
}

type interleaving struct {
	*machine
	seen map[string]struct{}
	key  []byte
}

func (s *interleaving) visit(sp span) error {
	s.key = Fingerprint(s.g, s.key[:0])
	if _, ok := s.seen[string(s.key)]; ok {
		return nil
	}
	s.seen[string(s.key)] = struct{}{}
	s.stats.Fraction = sp.start
	if err := s.poll(); err != nil {
		return err
	}
	var ready []graph.Thread
	for _, t := range s.g.Schedule() {
		ok, err := s.next(t)
		if err != nil {
			return err
		}
		if ok {
			ready = append(ready, t)
		}
	}
	if len(ready) > 0 && s.wakeEarly() {
		if err := s.visit(sp); err != nil {
			return err
		}
		s.g.Pop()
		return nil
	}
	for i, t := range ready {
		if err := s.advance(t, sp.part(i, len(ready))); err != nil {
			return err
		}
	}
	if len(ready) > 0 {
		return nil
	}
	return s.settle(func() error { return s.visit(sp) }, s.conclude)
}

func (s *interleaving) advance(t graph.Thread, sp span) error {
	if _, err := s.next(t); err != nil {
		return err
	}
	op, unlocated := s.op, s.g.IDs()
	s.locate(t, &op)
	for i, n, mark := 0, s.choices(t, &op), s.g.IDs(); i < n; i++ {
		if s.step(t, &op, i) {
			if err := s.visit(sp.part(i, n)); err != nil {
				return err
			}
			s.g.PopTo(mark)
		}
	}
	s.g.PopTo(unlocated)
	return nil
}

// Fingerprint appends to key bytes that identify g among the graphs of one
// program, however it was reached.
func Fingerprint(g *graph.Graph, key []byte) []byte {
	key = binary.AppendUvarint(key, uint64(len(g.Barriers())))
	for _, t := range g.Schedule() {
		if !g.Active(t) {
			continue
		}
		key = binary.AppendUvarint(key, uint64(len(g.Events(t))))
		for _, id := range g.Events(t) {
			switch e := g.Event(id); {
			case e.IsAccess():
				key = binary.AppendUvarint(key, uint64(g.Rank(id)))
			case e.Kind == graph.Choose:
				key = binary.AppendUvarint(key, e.Value)
			}
		}
	}
	return key
}
