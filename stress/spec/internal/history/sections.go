package history

import (
	"fmt"
	"slices"

	"github.com/viewfront/viewfront/stress/spec/internal/object"
)

// A section is a successful acquire and the release that follows it at once.

// UnlockToLock checks that sections which cannot be open together come one after
// another, a release synchronising with the next acquire. It reads Seen.
func (h *History) UnlockToLock() *Violation {
	const condition = "unlock to the next lock"
	crowd := slices.Collect(h.crowd(0, h.where(true, object.Acquire)).All())
	switch len(crowd) {
	case 0:
		return nil
	case 2:
		a, b := crowd[0], crowd[1]
		return h.violation(condition, "%s does not synchronise with %s, nor %s with %s", a+1, b, b+1, a)
	}
	return &Violation{Condition: condition, Culprits: Of(crowd...) | Of(crowd...)<<1, Detail: fmt.Sprintf(
		"%s need more than the %d permits, yet none of their releases synchronises with another of them", h.list(crowd), h.Object.Capacity)}
}

// crowd extends chosen, by some candidates, to sections that do not synchronise
// with each other and need more permits than there are. It returns 0 if it cannot.
func (h *History) crowd(chosen, candidates Set) Set {
	if h.permits(chosen) > h.Object.Capacity {
		return chosen
	}
	for a := range candidates.All() {
		if h.permits(chosen|candidates) <= h.Object.Capacity {
			break
		}
		candidates &^= Of(a)
		var apart Set
		for b := range candidates.All() {
			if !h.Seen[b].Has(a+1) && !h.Seen[a].Has(b+1) {
				apart |= Of(b)
			}
		}
		if found := h.crowd(chosen|Of(a), apart); found != 0 {
			return found
		}
	}
	return 0
}

func (h *History) permits(calls Set) (sum int) {
	for c := range calls.All() {
		sum += h.Calls[c].Op.Permits
	}
	return sum
}

// SharedTries judges the refused tries of a semaphore or a reader-writer lock,
// which a legal order does not.
func (h *History) SharedTries() *Violation {
	if !h.Object.Kind.SharesPermits() {
		return nil
	}
	return h.justifiedTries(h.Program)
}

// justifiedTries checks that each refused try may have met others that hold or
// want enough permits to refuse it. Calls that before relates cannot have met.
func (h *History) justifiedTries(before Relation) *Violation {
	rivals := h.where(true, object.Acquire)
	if h.Object.Kind.SharesPermits() {
		rivals |= h.where(false, object.Acquire)
	}
	for refused := range h.where(false, object.Acquire).All() {
		most := map[int]int{} // by thread
		for rival := range (rivals &^ Of(refused)).All() {
			call, last := h.Calls[rival], rival
			if call.Result.OK {
				last++
			}
			if !before[rival].Has(refused) && !before[refused].Has(last) {
				most[call.Thread] = max(most[call.Thread], call.Op.Permits)
			}
		}
		wanted := h.Calls[refused].Op.Permits
		for _, permits := range most {
			wanted += permits
		}
		if wanted <= h.Object.Capacity {
			return h.violation("held", "%s, although the calls that can overlap it leave room for it", refused)
		}
	}
	return nil
}
