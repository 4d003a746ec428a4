package queue

import "github.com/viewfront/viewfront/vmem"

// A pacer times one end's looks at the other.
//
// Each look takes a cache line from the other end's core, which stalls there for
// as long as dozens of calls would take. So while items stream, an end that has
// caught up stays away for a few microseconds, and then finds hundreds of them.
// While they come one at a time it looks often instead, for the sake of latency.
//
// A pacer only ever delays its caller. Its cells are hints, which it leaves alone
// where it does not spin, so they add nothing to the simulator's search.
type pacer struct {
	pauses    int // how long to stay away; 0 where spinning cannot pay
	yields    int
	lastStall vmem.Uint64 // the position at which this end last had to wait
	flow      vmem.Uint32
	misses    vmem.Uint32 // waits in a row that spinning did not end
}

// The values of pacer.flow.
const (
	calm      = iota // no sign of a peer running on another core
	streaming        // there is one, and the last look found plenty
	crowding         // there is one, and the last look found little
)

// All times are in pauses, of about 25 ns each.
const (
	longestPause = 96  // about the time in which a few hundred items are moved
	shortPause   = 4   // between looks when items come one at a time
	spinBudget   = 192 // about what parking and being woken costs
	plentyFactor = 2   // a look found plenty if it found this many items for each pause

	// A smaller queue is faster if both ends take turns on one core, which
	// parking or yielding brings about and spinning prevents.
	leastCapacityToSpin  = 32
	leastCapacityToYield = 4

	// When the peer is slow or has no core, only one wait in so many spins.
	missesToGiveUp = 3
	retryInterval  = 8
)

func (p *pacer) init(capacity int) {
	if capacity >= leastCapacityToSpin && vmem.CanSpin() {
		p.pauses = min(capacity/4, longestPause)
	}
	if capacity >= leastCapacityToYield {
		p.yields = 1
	}
}

// giveWay leaves this end to a rival for a while, after a lost race.
func (p *pacer) giveWay() {
	if p.pauses > 0 {
		vmem.Pause(p.pauses)
	}
}

// beforeLook stays away if the last look came too soon.
func (p *pacer) beforeLook(m mode) {
	if p.pauses > 0 && m == block && p.flow.Load(vmem.Relaxed) == crowding {
		vmem.Pause(p.pauses)
	}
}

// afterLook records that a look found n items, or free slots.
func (p *pacer) afterLook(n int) {
	if p.pauses > 0 {
		p.judge(n)
	}
}

func (p *pacer) judge(n int) {
	switch flow := p.flow.Load(vmem.Relaxed); {
	case flow == calm:
	case n >= plentyFactor*p.pauses:
		p.flow.Store(streaming, vmem.Relaxed)
	case flow == streaming:
		p.flow.Store(crowding, vmem.Relaxed)
	default: // staying away did not help
		p.flow.Store(calm, vmem.Relaxed)
	}
}

// sawPeer records that the other end moved while this one looked.
func (p *pacer) sawPeer() {
	if p.pauses > 0 && p.flow.Load(vmem.Relaxed) == calm {
		p.flow.Store(streaming, vmem.Relaxed)
	}
}

// linger waits a little for the other end to move on from seen, and reports
// whether it did. Behind goroutines that have parked already it does not wait.
func (p *pacer) linger(other *vmem.Uint64, seen position, m mode) bool {
	return p.yields > 0 && seen&awaited == 0 && (p.spin(other, seen, m) || vmem.Watch(other, seen, p.yields, 0))
}

func (p *pacer) spin(other *vmem.Uint64, seen position, m mode) bool {
	if p.pauses == 0 {
		return false
	}
	misses := p.misses.Load(vmem.Relaxed)
	pauses, inStream := shortPause, p.inStream(seen)
	if inStream && m == blockBatch {
		pauses = p.pauses / 2 // batches fill or drain the queue sooner
	} else if inStream {
		pauses = p.pauses
	}
	if misses >= missesToGiveUp && misses%retryInterval != 0 || !vmem.Watch(other, seen, spinBudget/pauses, pauses) {
		p.misses.Store(misses+1, vmem.Relaxed)
		return false
	}
	if misses != 0 {
		p.misses.Store(0, vmem.Relaxed)
	}
	if inStream {
		p.flow.Store(crowding, vmem.Relaxed)
	}
	return true
}

// inStream records a stall, and reports whether several items came since the last.
func (p *pacer) inStream(at position) bool {
	return distance(p.lastStall.Swap(at, vmem.Relaxed), at) > 1
}
