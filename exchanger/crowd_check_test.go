package exchanger

import (
	"testing"

	"github.com/viewfront/viewfront/stress"
)

// A resource that went to two threads, or came back to its owner, would show.
func TestFourIdenticalThreadsPairUp(t *testing.T) {
	stress.Run(t, func(t *stress.T) {
		x := New[*resource]()
		swap := func() {
			mine := new(resource)
			mine.Set(1)
			theirs, err := x.Exchange(t.Context(), mine)
			if err != nil || theirs == mine || theirs.Get() != 1 {
				t.Fatalf("no resource of another thread: %v", err)
			}
			theirs.Set(0)
		}
		for range 4 {
			t.Go(swap)
		}
	})
}
