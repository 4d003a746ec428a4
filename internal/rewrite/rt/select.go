package rt

import (
	"cmp"
	"slices"

	"github.com/viewfront/viewfront/internal/sim"
)

// waiter is a goroutine that is blocked on one or more operations.
type waiter struct {
	goroutine *Goroutine
	claimed   uint32       // a cell: whoever sets it starts one of the operations
	signals   []*operation // the signals for which it also waits
	chosen    *operation
}

// claim takes the first operation in a queue whose goroutine still waits. The
// caller must draw its ticket before it next uses the simulator.
func claim(g *Goroutine, queue *[]*operation) *operation {
	for len(*queue) > 0 {
		op := (*queue)[0]
		*queue = (*queue)[1:]
		w := op.waiter
		// Closing a signal has in effect woken the waiter already.
		if len(closedSignals(g, w.signals)) == 0 && w.claim(g) {
			w.chosen = op
			return op
		}
	}
	return nil
}

func (w *waiter) claim(g *Goroutine) (ok bool) {
	g.Quiet(func() { ok = sim.CompareAndSwap(g.Thread, &w.claimed, 0, 1, sim.Serial, sim.Serial) })
	return ok
}

func closedSignals(g *Goroutine, signals []*operation) (closed []*operation) {
	for _, op := range signals {
		if sim.Load(g.Thread, &op.channel.isClosed, sim.Serial) != 0 {
			closed = append(closed, op)
		}
	}
	return closed
}

// selection is a select statement under way. A lone send or receive is one too.
type selection struct {
	*Goroutine
	why        string
	operations []*operation // on channels that carry values
	signals    []*operation
	channels   []*channel // of the operations, in the order of their latches
}

// communicate completes one of the operations. It returns nil if none is ready and it may not block.
func (g *Goroutine) communicate(why string, block bool, operations ...*operation) *operation {
	s := selection{Goroutine: g, why: why}
	for _, op := range operations {
		switch c := op.channel; {
		case c == nil:
		case c.signal && op.send:
			Refuse("a channel that was thought to be only closed is sent on")
		case c.signal:
			s.signals = append(s.signals, op)
		default:
			s.operations = append(s.operations, op)
			if !slices.Contains(s.channels, c) {
				s.channels = append(s.channels, c)
			}
		}
	}
	slices.SortFunc(s.channels, func(a, b *channel) int { return cmp.Compare(a.id, b.id) })

	var op *operation
	switch {
	case len(s.channels) == 0:
		op = s.onSignals(block)
	case block && len(s.operations) == 1 && len(s.signals) == 0 && s.operations[0].drawAlone(g):
		op = s.operations[0]
	default:
		op = s.onChannels(block)
	}
	switch {
	case op == nil:
	case op.channel.signal:
		sim.AwaitEqual(g.Thread, &op.channel.isClosed, 1, sim.SeqCst, why) // only the chosen case synchronises
	default:
		ticker := op.channel.ticker
		if op.ok && ticker == nil { // a tick, or finding a channel closed, changes nothing
			g.Progress()
		}
		if op.complete(g, why); ticker != nil {
			ticker.received(g)
		}
	}
	return op
}

func (s *selection) onSignals(block bool) *operation {
	if block && len(s.signals) == 1 {
		return s.signals[0] // communicate waits for it
	}
	for {
		since := s.Point()
		if closed := closedSignals(s.Goroutine, s.signals); len(closed) > 0 {
			return closed[s.Pick(len(closed))]
		}
		if !block {
			return nil
		}
		s.Block(since, s.why)
	}
}

func (s *selection) onChannels(block bool) *operation {
	for _, c := range s.channels {
		c.lock(s.Goroutine)
	}
	op := s.attempt()
	var w *waiter
	if op == nil && block {
		w = s.enqueue()
	}
	for _, c := range slices.Backward(s.channels) {
		c.unlock(s.Goroutine)
	}
	if w != nil {
		if op = s.wait(w); op.channel.ticker == nil {
			s.Progress() // it was there to be found meanwhile
		}
	}
	return op
}

// attempt starts any one ready operation. The latches are held.
func (s *selection) attempt() *operation {
	ready := closedSignals(s.Goroutine, s.signals)
	for _, op := range s.operations {
		if op.mayProceed() {
			ready = append(ready, op)
		}
	}
	for len(ready) > 0 {
		i := s.Pick(len(ready))
		op := ready[i]
		if op.channel.signal || op.try(s.Goroutine) {
			return op
		}
		ready = slices.Delete(ready, i, i+1) // its partners had all been woken by something else
	}
	return nil
}

func (s *selection) enqueue() *waiter {
	w := &waiter{goroutine: s.Goroutine, signals: s.signals}
	queued := slices.Clone(s.operations)
	for i := range queued {
		// Of two cases that wait for the same thing, either may come first.
		alike := []int{i}
		for j := i + 1; j < len(queued); j++ {
			if queued[j].channel == queued[i].channel && queued[j].send == queued[i].send {
				alike = append(alike, j)
			}
		}
		j := alike[s.Pick(len(alike))]
		queued[i], queued[j] = queued[j], queued[i]

		op := queued[i]
		op.waiter, op.side().queue = w, append(op.side().queue, op)
	}
	return w
}

func (s *selection) wait(w *waiter) *operation {
	if len(s.signals) == 0 {
		sim.AwaitEqual(s.Thread, &w.claimed, 1, sim.Serial, s.why)
		return w.chosen
	}
	for {
		since := s.Point()
		if sim.Load(s.Thread, &w.claimed, sim.Serial) != 0 {
			return w.chosen
		}
		if closed := closedSignals(s.Goroutine, s.signals); len(closed) > 0 {
			if w.claim(s.Goroutine) {
				return closed[s.Pick(len(closed))]
			}
			return w.chosen
		}
		s.Block(since, s.why)
	}
}
