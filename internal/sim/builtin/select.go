package builtin

import (
	"cmp"
	"slices"
	"strings"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// waiter is a goroutine that is blocked on one or more operations.
type waiter struct {
	goroutine *goroutine
	claimed   uint32       // a cell: whoever sets it starts one of the operations
	signals   []*operation // the signals for which it also waits
	chosen    *operation
}

// claim takes the first operation in a queue whose goroutine still waits. The
// caller must draw its ticket before its next step.
func claim(g *goroutine, queue *[]*operation) *operation {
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

func (w *waiter) claim(g *goroutine) bool {
	return sim.CompareAndSwap(g.Thread, &w.claimed, 0, 1, sim.Serial, sim.Serial)
}

func closedSignals(g *goroutine, signals []*operation) (closed []*operation) {
	for _, op := range signals {
		if sim.Load(g.Thread, &op.channel.isClosed, sim.Serial) != 0 {
			closed = append(closed, op)
		}
	}
	return closed
}

// selection is a select statement under way. A lone send or receive is one too.
type selection struct {
	*goroutine
	why        string
	operations []*operation // on channels that carry values
	signals    []*operation
	timers     []*operation
	channels   []*channel // of the operations, in the order of their latches
}

// The ways to wait on channels, under the names that tracebacks give them.
var (
	receiving = sim.Wait{State: "chan receive"}
	sending   = sim.Wait{State: "chan send", Leaks: true}
	selecting = sim.Wait{State: "select"}
)

func selectCase(cases []gate.Case, sends int, block bool) (int, unsafe.Pointer, bool) {
	g, entry := enter()
	defer entry.Leave()
	name, verb, wait, s := "select", "select on", selecting, selection{goroutine: g, why: "a select"}
	switch {
	case len(cases) != 1:
	case sends == 1:
		name, verb, wait, s.why = "send", "send on", sending, "a send"
	default:
		name, verb, wait, s.why = "receive", "receive on", receiving, "a receive"
	}
	wait.Durable = true
	var operands uint64
	for i, k := range cases {
		if k.Chan == nil {
			continue
		}
		operands = operands*31 + uint64(uintptr(k.Chan))
		op := &operation{channel: g.use(k.Chan, verb), index: i, send: i < sends}
		if op.send {
			op.value = gate.Hooks.Box(k.Chan, k.Elem)
		} else if k.Elem != nil && onStack(k.Elem) {
			// What an earlier round received would make this one look different.
			clear(unsafe.Slice((*byte)(k.Elem), gate.Hooks.Channel(k.Chan).ElemSize))
		}
		if wait.Durable = wait.Durable && op.channel.bubble != nil; !s.add(op) {
			return i, nil, false
		}
	}
	if operands == 0 && len(cases) == 1 {
		s.why, wait.Leaks = s.why+" on a nil channel", true
	}
	g.LoopPoint(operands)
	g.Waits(wait)
	step := g.Begin(name)
	if len(cases) == 1 {
		step.On(cases[0].Chan)
	} else if step != nil && block && len(cases) > 1 {
		step.Awaits(listCases(g, cases, sends))
	}
	defer step.End()
	op := s.communicate(block)
	if step != nil {
		step.Describe(op.describe(g, len(cases) > 1))
	}
	// The cases stay in the caller's frame, where each round's new timer would make it look
	// different. Only a case that receives into a variable is looked at again.
	for _, timed := range s.timers {
		if k := &cases[timed.index]; timed != op || k.Elem == nil {
			k.Chan = nil
		}
	}
	if op == nil {
		return -1, nil, false
	}
	if op.channel.timer != nil && cases[op.index].Elem != nil {
		g.PollsClock()
	}
	return op.index, op.value, op.ok
}

func onStack(p unsafe.Pointer) bool {
	_, high, _ := gate.Hooks.Extent(uintptr(p))
	return high == 0 && !arena.Contains(uintptr(p))
}

func listCases(g *goroutine, cases []gate.Case, sends int) string {
	texts := make([]string, len(cases))
	for i, k := range cases {
		if texts[i] = "<-" + g.ShowChannel(k.Chan); i < sends {
			texts[i] = g.ShowChannel(k.Chan) + "<-"
		}
	}
	return strings.Join(texts, " or ")
}

// describe says for a trace what came of a select, whose chosen operation may be nil.
func (op *operation) describe(g *goroutine, withChannel bool) (text string) {
	switch {
	case op == nil:
		return "takes the default"
	case withChannel && op.send:
		text = "sends on " + g.ShowChannel(op.channel.name) + " "
	case withChannel:
		text = "receives from " + g.ShowChannel(op.channel.name) + " "
	}
	switch {
	case op.channel.timer != nil:
		return text + "(timer)"
	case !op.ok || op.channel.signal:
		return text + "(closed)"
	}
	return text + "(" + g.ShowAt(op.value, gate.Hooks.Channel(op.channel.name).ElemType) + ")"
}

// add files an operation under its kind. It reports false for a send that must panic.
func (s *selection) add(op *operation) bool {
	switch c := op.channel; {
	case c.signal && op.send:
		if c.madeAt == 0 { // it was closed before the test
			return false
		}
		s.Learn(c.madeAt)
	case c.signal:
		s.signals = append(s.signals, op)
	case c.timer != nil:
		s.timers = append(s.timers, op)
	default:
		s.operations = append(s.operations, op)
		if !slices.Contains(s.channels, c) {
			s.channels = append(s.channels, c)
		}
	}
	return true
}

// communicate completes one of the operations. It returns nil if none is ready and it may not block.
func (s *selection) communicate(block bool) *operation {
	slices.SortFunc(s.channels, func(a, b *channel) int { return cmp.Compare(uintptr(a.name), uintptr(b.name)) })
	var op *operation
	switch others := len(s.signals) + len(s.timers); {
	case block && len(s.operations) == 0 && len(s.signals) == 1 && others == 1:
		op = s.signals[0]
	case block && len(s.operations) == 1 && others == 0 && s.operations[0].drawAlone(s.goroutine):
		op = s.operations[0]
	default:
		op = s.choose(block)
	}
	switch {
	case op == nil || op.channel.timer != nil:
	case op.channel.signal:
		sim.AwaitEqual(s.Thread, &op.channel.isClosed, 1, sim.SeqCst, s.why) // only the chosen case synchronises
	default:
		if op.ok { // finding a channel closed changes nothing
			s.Progress()
		}
		op.complete(s.goroutine, s.why)
	}
	return op
}

// choose starts one of the operations, and waits for that if it may.
func (s *selection) choose(block bool) *operation {
	for {
		since := s.Point()
		for _, c := range s.channels {
			c.lock(s.goroutine)
		}
		op := s.attempt(block)
		var w *waiter
		if op == nil && block && len(s.channels) > 0 {
			w = s.enqueue()
		}
		for _, c := range slices.Backward(s.channels) {
			c.unlock(s.goroutine)
		}
		if op != nil || !block {
			return op
		}
		if w == nil {
			s.block(since)
		}
		if op = s.wait(w); op == nil {
			continue // another goroutine took the timer's value
		}
		if w != nil && op.channel.timer == nil {
			s.Progress() // it was there to be found meanwhile
		}
		return op
	}
}

// attempt starts any one ready operation. The latches are held.
func (s *selection) attempt(block bool) *operation {
	ready := closedSignals(s.goroutine, s.signals)
	for _, op := range s.operations {
		if op.mayProceed() {
			ready = append(ready, op)
		}
	}
	ready = append(ready, s.dueTimers(false)...)
	if op := s.fireEarly(block && len(ready) == 0); op != nil {
		return op
	}
	for len(ready) > 0 {
		i := s.Choose(len(ready))
		op := ready[i]
		if c := op.channel; c.signal || c.timer != nil && op.takeTick(s.goroutine) || c.timer == nil && op.try(s.goroutine) {
			return op
		}
		ready = slices.Delete(ready, i, i+1) // its partners had all been woken by something else
	}
	if !block && s.firstTimer() != nil {
		s.PollsClock()
	}
	return nil
}

func (s *selection) enqueue() *waiter {
	w := &waiter{goroutine: s.goroutine, signals: s.signals}
	queued := slices.Clone(s.operations)
	for i := range queued {
		// Of two cases that wait for the same thing, either may come first.
		alike := []int{i}
		for j := i + 1; j < len(queued); j++ {
			if queued[j].channel == queued[i].channel && queued[j].send == queued[i].send {
				alike = append(alike, j)
			}
		}
		j := alike[s.Choose(len(alike))]
		queued[i], queued[j] = queued[j], queued[i]

		op := queued[i]
		op.waiter, op.side().queue = w, append(op.side().queue, op)
	}
	return w
}

// wait returns the operation that ends the wait. w is nil if no queue was joined.
func (s *selection) wait(w *waiter) *operation {
	if w != nil && len(s.signals)+len(s.timers) == 0 {
		sim.AwaitEqual(s.Thread, &w.claimed, 1, sim.Serial, s.why)
		return w.chosen
	}
	for {
		since := s.Point()
		if w != nil && sim.Load(s.Thread, &w.claimed, sim.Serial) != 0 {
			return w.chosen
		}
		ready := s.wakers()
		if len(ready) == 0 {
			s.block(since)
			continue
		}
		if w != nil && !w.claim(s.goroutine) {
			return w.chosen
		}
		op := ready[s.Choose(len(ready))]
		if op.channel.timer != nil && !op.takeTick(s.goroutine) {
			return nil
		}
		return op
	}
}

// wakers returns the signals and timers that may have ended the wait. One that was
// closed or set after another signal had been closed found the select gone.
func (s *selection) wakers() []*operation {
	return slices.DeleteFunc(append(closedSignals(s.goroutine, s.signals), s.dueTimers(true)...), func(op *operation) bool {
		cause := op.channel.closer
		if op.channel.timer != nil {
			cause = op.setting.setter
		}
		return slices.ContainsFunc(s.signals, func(other *operation) bool { return s.Run().Precedes(other.channel.closer, cause) })
	})
}
