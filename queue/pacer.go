package queue

import (
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A pacer decides when one end of a queue spins.
//
// Each look at the other end takes a cache line from that end's core, which stalls there
// for as long as a dozen calls would take. So an end that has caught up with a stream
// stays away for a moment, and then finds many items. That is the only spin that pays: a
// lone item arrives sooner if its taker parks, and is woken on the giver's processor.
//
// A pacer only ever delays its caller, and does nothing in a simulation.
type pacer struct {
	off       bool
	cramped   bool        // the queue is so small that most calls park
	roomy     bool        // or so large that two absences will not fill it
	away      int         // how long to stay away, in units of vmem.Pause
	dry       vmem.Uint64 // the complement of where the other end last had nothing to offer
	few, none wait.Spinner
}

// Times are in units of vmem.Pause, about 25 ns.
const (
	lineTrip    = 8   // for a cache line to go to another core and back
	longestAway = 96  // makes that a small part of the time
	standBack   = 512 // for a rival to park and wake some dozens of times

	// A stream is at least this many items in one absence.
	streamItems = 6
)

// init leaves small queues unpaced. They are faster if both ends take turns on one core,
// which parking brings about and spinning prevents.
func (p *pacer) init(capacity int) {
	p.away = min(capacity/4, longestAway)
	p.off = !wait.Native || p.away < 4*lineTrip
	p.roomy = capacity >= 8*longestAway
	p.cramped = capacity <= 2*streamItems
}

// skips reports whether pace would do nothing. An end that has not moved since it found
// nothing has been handed its items one by one, which is no stream.
func (p *pacer) skips(from position) bool {
	return p.off || wait.Native && p.dry.Load(vmem.Relaxed) == ^from
}

// pace stays away if the other end is only a little beyond from, and has lately streamed.
func (p *pacer) pace(other *vmem.Uint64, from position, m mode) {
	if m == block && !p.off {
		p.look(other, from)
	}
}

func (p *pacer) look(other *vmem.Uint64, from position) {
	if p.skips(from) {
		return
	}
	seen := other.Load(vmem.Relaxed)
	n := distance(from, seen)
	if n >= int64(p.away) || seen&(parked|closed) != 0 {
		return
	}
	// Finding nothing is also the mark of two ends that take turns, so it is judged apart.
	spinner := &p.few
	if n <= 0 {
		spinner = &p.none
		p.dry.Store(^from, vmem.Relaxed)
	}
	if !spinner.Due() {
		return
	}
	vmem.Pause(p.away)
	gain := distance(seen, other.Load(vmem.Relaxed))
	// If the other end is much the slower, this one mostly waits, which is for a spare processor.
	if gain < streamItems || gain < int64(p.away/2) && wait.Crowded() {
		spinner.Missed()
		return
	}
	p.few.Paid()
	p.none.Paid()
	if p.roomy && gain >= int64(p.away/2) {
		vmem.Pause(p.away) // so fast a stream loses most by a look
	}
}

// giveWay follows a race for an end's word that was lost at seen, and reports whether
// the word has changed since. A rival that moves the end faster than its cache line can
// travel is left alone with it for a while.
func giveWay(word *vmem.Uint64, seen position) (changed bool) {
	if !wait.Native {
		return false
	}
	vmem.Pause(lineTrip)
	now := word.Load(vmem.Relaxed)
	if distance(seen, now) >= streamItems {
		vmem.Pause(longestAway)
	}
	return now != seen
}

// giveWay is the function of that name, for a Ring. In a cramped one every call touches
// both ends and a waiter, so two cores together are three times slower than one. A call
// that may wait therefore leaves the queue to a rival that goes on and on.
func (p *pacer) giveWay(word *vmem.Uint64, seen position, m mode) (changed bool) {
	if changed = giveWay(word, seen); changed && p.cramped && m != try {
		before := word.Load(vmem.Relaxed)
		if vmem.Pause(lineTrip); word.Load(vmem.Relaxed) != before {
			vmem.Pause(standBack)
		}
	}
	return changed
}
