package vmem_test

import (
	"context"
	"errors"
	"testing"

	"github.com/viewfront/viewfront/vmem"
)

func TestParkerHoldsOnePermit(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	var p vmem.Parker
	p.Unpark()
	p.Unpark()
	if err := p.Park(ended); err != nil {
		t.Fatalf("Park with a permit: %v", err)
	}
	if err := p.Park(ended); !errors.Is(err, context.Canceled) {
		t.Fatalf("Park without a permit: %v, want Canceled", err)
	}
}

func TestParkerKeepsAPermitThatRacesWithCancellation(t *testing.T) {
	var p vmem.Parker
	for i := range 5000 {
		ctx, cancel := context.WithCancel(t.Context())
		sent := -1
		go cancel()
		go func() {
			sent = i
			p.Unpark()
		}()
		if p.Park(ctx) != nil {
			p.Park(context.Background())
		}
		if sent != i {
			t.Fatalf("round %d: woken by a permit from round %d", i, sent)
		}
	}
}

func TestParkerAllocatesNothingInSteadyState(t *testing.T) {
	var ping, pong vmem.Parker
	ctx := t.Context()
	go func() {
		for ping.Park(ctx) == nil {
			pong.Unpark()
		}
	}()
	allocs := testing.AllocsPerRun(1000, func() {
		ping.Unpark()
		pong.Park(ctx)
	})
	if allocs != 0 {
		t.Errorf("%v allocations a round trip, want 0", allocs)
	}
}
