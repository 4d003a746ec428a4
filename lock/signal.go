package lock

import (
	"context"
	"math"

	"github.com/viewfront/viewfront/vmem"
)

// A signal wakes those who wait for a change in a lock's cells. The zero value is ready.
type signal struct{ lazy[line[struct{}]] }

// await calls attempt until it reports true or ctx ends: at once, then in a spin that
// begins with the given number of pauses, and then after each notify.
func (s *signal) await(ctx context.Context, pauses int, attempt func() bool) error {
	if polls() {
		return poll(ctx, attempt)
	}
	for !attempt() {
		l := s.get(newLine)
		if l.spinner.Contend(pauses, attempt) {
			break
		}
		w := l.waiter(ctx)
		if !l.JoinUnless(w, attempt) {
			l.Put(w)
			break
		}
		err := l.sleep(ctx, w)
		if l.Put(w); err != nil {
			return err
		}
	}
	return nil
}

// notify must follow each write that a waiter may be waiting for.
func (s *signal) notify() {
	if l := expecting(&s.lazy); l != nil {
		l.Take(math.MaxInt).Wake()
	}
}

func poll(ctx context.Context, attempt func() bool) error {
	var b vmem.Backoff
	for b.Reset(); !attempt(); b.Spin() {
		if err := vmem.Err(ctx); err != nil {
			return err
		}
	}
	return nil
}
