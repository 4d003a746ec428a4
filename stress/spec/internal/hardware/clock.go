package hardware

import (
	"sync"
	"time"
)

var epoch = time.Now()

// now reads the monotonic clock. That touches no shared memory and drains no
// store buffer, so it orders nothing.
func now() int64 { return int64(time.Since(epoch)) }

// clockError is how far apart two readings must be to show that one call was
// over before another began. A clock ticks coarsely, and a processor may move
// its neighbouring instructions some way across a reading.
var clockError = sync.OnceValue(func() int64 {
	const reordering = 100 * time.Nanosecond
	tick := int64(time.Second)
	for range 16 {
		start := now()
		end := now()
		for end == start {
			end = now()
		}
		tick = min(tick, end-start)
	}
	return 2*tick + int64(reordering)
})
