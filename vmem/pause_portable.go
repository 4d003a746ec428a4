//go:build !amd64 || purego

package vmem

// pause idles for about as long as n PAUSE instructions, touching no memory.
// The compiler keeps empty loops.
//
//go:noinline
func pause(n int) {
	const cyclesPerPause = 64
	for range n {
		for range cyclesPerPause {
		}
	}
}
