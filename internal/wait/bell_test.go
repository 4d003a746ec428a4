package wait

import (
	"context"
	"runtime"
	"testing"
	"time"
	"weak"
)

// watching returns a Bell that has met ctx often enough to sleep in a plain receive.
func watching(t *testing.T, ctx context.Context) *Bell {
	b := new(Bell)
	b.Init(false)
	meet(t, b, ctx)
	if b.Expect(ctx); !b.direct {
		t.Fatal("the context is not watched")
	}
	return b
}

func meet(t *testing.T, b *Bell, ctx context.Context) {
	for range 2 * streakToWatch {
		b.Unpark()
		if err := b.Park(ctx); err != nil {
			t.Fatal(err)
		}
	}
}

// The watch's token and Unpark's look alike. Neither may be lost, or left over.
func TestBellTellsAnUnparkFromACancellation(t *testing.T) {
	for round := range 2000 {
		ctx, cancel := context.WithCancel(t.Context())
		b := watching(t, ctx)
		sent := -1
		go cancel()
		go func() {
			sent = round
			b.Unpark()
		}()
		if b.Park(ctx) != nil {
			b.Park(context.Background())
		}
		if sent != round {
			t.Fatalf("round %d: woken before the Unpark", round)
		}
		if err := b.Park(ctx); err != context.Canceled {
			t.Fatalf("round %d: Park with no Unpark: %v", round, err)
		}
	}
}

func TestBellIgnoresAnEarlierContext(t *testing.T) {
	for _, replaced := range []bool{false, true} {
		earlier, cancelEarlier := context.WithCancel(t.Context())
		later, cancelLater := context.WithCancel(t.Context())
		b := watching(t, earlier)
		if replaced {
			meet(t, b, later)
		}
		cancelEarlier()
		time.AfterFunc(time.Millisecond, cancelLater)
		if err := b.Park(later); err != context.Canceled || later.Err() == nil {
			t.Errorf("Park returned %v, when its context's error was %v", err, later.Err())
		}
	}
}

func TestAContextKeepsNoBellAlive(t *testing.T) {
	bell := weak.Make(watching(t, t.Context()))
	if runtime.GC(); bell.Value() != nil {
		t.Error("the Bell is still reachable")
	}
}

// foreignContext has a channel of its own, which package context watches with a goroutine.
type foreignContext struct {
	context.Context
	done chan struct{}
}

func (c foreignContext) Done() <-chan struct{} { return c.done }

func TestAForeignContextIsNotWatched(t *testing.T) {
	var b Bell
	b.Init(false)
	ctx := foreignContext{t.Context(), make(chan struct{})}
	meet(t, &b, ctx)
	if b.Expect(ctx); b.direct {
		t.Error("the context is watched")
	}
}
