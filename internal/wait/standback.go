package wait

import (
	"math/rand/v2"
	"runtime"

	"github.com/viewfront/viewfront/vmem"
)

// pausesPerYield is about 200 µs.
const pausesPerYield = 8192

// StandBack is vmem.Pause for a call that has lost a race and has nobody to wake it.
//
// Goroutines that keep losing would fill every processor and get one's worth done, where
// a lock would have parked all but one. So if others want the processor, it yields about
// once in pausesPerYield, which one that seldom loses hardly ever meets.
func StandBack(pauses int) {
	if !Native {
		return
	}
	if rand.IntN(pausesPerYield) < pauses && Crowded() {
		runtime.Gosched()
	} else {
		vmem.Pause(pauses)
	}
}
