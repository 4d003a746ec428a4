package history

import "encoding/binary"

// Claims is a set of specifications. Package spec documents each.
type Claims uint16

// The specifications.
const (
	Linearizable Claims = 1 << iota
	WeaklyLinearizable
	LegalOrder
	EventGraph
	AbstractState
	PutToTake
	PutToLaterPuts
	TakeToLaterTakes
	UnlockToLock
	Refinement
	Recommended

	// RealTime is the specifications that speak of real time.
	RealTime = Linearizable | WeaklyLinearizable
)

// Has reports whether c holds any of others.
func (c Claims) Has(others Claims) bool { return c&others != 0 }

var claimNames = []string{
	"Linearizable", "WeaklyLinearizable", "History", "EventGraph", "AbstractState",
	"PutToTake", "PutToLaterPuts", "TakeToLaterTakes", "UnlockToLock", "Refinement", "Recommended",
}

// Names returns the public name of each specification in c.
func (c Claims) Names() []string {
	var names []string
	for i, name := range claimNames {
		if c.Has(1 << i) {
			names = append(names, name)
		}
	}
	return names
}

// Timings is what an execution says about real time, for each specification
// that asks. A Timing is empty if its machine cannot produce the execution.
type Timings struct {
	Interleaved Timing // as Strict, on a machine without store buffers
	Strict      Timing // calls take effect before they return
	Weak        Timing // calls take effect before their writes reach memory
	Causal      Timing // schedules are bound only by program order and reads-from
}

// Judge returns the first condition of claims that h breaks, or nil. Refinement
// is not a property of one history, and is left out.
func (h *History) Judge(claims Claims, timings Timings) *Violation {
	checks := []struct {
		claims Claims
		check  func() *Violation
	}{
		{Linearizable, func() *Violation { return h.Linearizable(timings.Strict) }},
		{WeaklyLinearizable, func() *Violation { return h.Linearizable(timings.Weak) }},
		{Recommended, func() *Violation { return h.Linearizable(timings.Interleaved) }},
		{RealTime | LegalOrder, h.SharedTries},
		{Recommended, h.Handover},
		{EventGraph | AbstractState, h.EventGraph},
		{AbstractState, func() *Violation { return h.AbstractState(timings.Causal) }},
		{LegalOrder, h.Sequential},
		{PutToTake, h.PutToTake},
		{PutToLaterPuts, h.PutToLaterPuts},
		{TakeToLaterTakes, h.TakeToLaterTakes},
		{UnlockToLock, h.UnlockToLock},
	}
	for _, c := range checks {
		if !claims.Has(c.claims) {
			continue
		}
		if v := c.check(); v != nil {
			v.Claim = (claims & c.claims).Names()[0]
			return v
		}
	}
	return nil
}

// AppendKey appends bytes that are equal for two histories of one scenario only
// if Judge must treat them alike. Results of custom operations are left out.
func (h *History) AppendKey(key []byte, t Timings) []byte {
	for _, c := range h.Calls {
		key = append(key, byte(c.Thread), byte(c.Op.Action))
		if c.Result.OK {
			key = binary.AppendVarint(append(key, 1), int64(c.Result.Value))
		} else {
			key = append(key, 0)
		}
	}
	for _, r := range [...]Relation{h.HappensBefore, h.Seen, t.Strict.Deadline, t.Weak.Return, t.Weak.Deadline, t.Causal.Deadline, t.Interleaved.Deadline} {
		key = append(key, byte(len(r)))
		for _, set := range r {
			key = binary.AppendUvarint(key, uint64(set))
		}
	}
	return key
}
