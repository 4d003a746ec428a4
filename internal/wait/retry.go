//go:build !vmem

package wait

// A Retry is a vmem.Backoff for a lock-free loop, which goes round only because another
// call got ahead. As it waits for nobody, it only stands back.
type Retry struct{ losses uint8 }

// Reset starts again from the shortest pause.
func (r *Retry) Reset() { r.losses = 0 }

// Spin keeps off the contested cache line: 100 ns at first, and up to 6 µs.
func (r *Retry) Spin() {
	StandBack(4 << r.losses)
	r.losses = min(r.losses+1, 6)
}
