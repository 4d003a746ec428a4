package wait_test

import (
	"context"
	"testing"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/vmem"
)

// A counter is the least structure with a seat: a customer leaves a number, and is
// given its double.
type counter struct {
	word vmem.Uint64
	seat wait.Seat[int]
}

const occupied = 1 << wait.Bits

func (c *counter) ask(ctx context.Context, n int) (answer int, err error) {
	var b vmem.Backoff
	for b.Reset(); c.seat.Taken() || !c.seat.Sit(ctx, &c.word, 0, occupied, &n); b.Spin() {
	}
	_, err = c.seat.Rise(ctx, &c.word, occupied, c.seat.Doze(), &answer)
	return answer, err
}

func (c *counter) serve() bool {
	if !c.word.CompareAndSwap(occupied, 0, vmem.Acquire, vmem.Relaxed) {
		return false
	}
	c.seat.Item.Set(2 * c.seat.Item.Get())
	c.seat.Serve()
	return true
}

func TestSeatServesOneAfterAnother(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var c counter
		for n := 1; n <= 2; n++ {
			t.Go(func() {
				if got, err := c.ask(t.Context(), n); got != 2*n || err != nil {
					t.Errorf("ask(%d) = %d, %v", n, got, err)
				}
			})
		}
		for range 2 {
			var b vmem.Backoff
			for b.Reset(); !c.serve(); b.Spin() {
			}
		}
	})
}

func TestSeatIsServedOrCancelled(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		var c counter
		ctx, cancel := t.WithCancel()
		var served bool
		t.Go(cancel)
		t.Go(func() { served = c.serve() })
		got, err := c.ask(ctx, 1)
		t.Wait()
		t.Outcomef("%v %d %v %v", served, got, err, c.serve())
	}, stress.Outcomes("true 2 <nil> false", "false 0 context canceled false"))
}
