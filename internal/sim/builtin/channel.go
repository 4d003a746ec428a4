package builtin

import (
	"slices"
	"strconv"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// channel is the state of a channel. The Go channel itself is only its name.
//
// Senders and receivers each draw numbered tickets, and the kth receive takes
// what the kth send gave. Drawing touches only one side, so the search need not
// try every order of a send and a receive. A select cannot commit to a ticket
// before it is ready, so it latches both sides and, if it must wait, joins a
// queue. While a queue is in use, every operation goes that way.
type channel struct {
	name     unsafe.Pointer // whose order is the one in which a select takes latches
	capacity int
	bubble   *bubble
	timer    *timer // set if the channel only shows a timer's state

	// A signal is a channel on which nothing is sent, such as a context's. Its
	// receivers only read isClosed, so the search need not try their orders.
	signal   bool
	madeAt   uintptr
	isClosed uint32

	sending, receiving side
	slots              []*slot // by ticket; made on demand, in whatever order
	closed             bool    // this and the queues change only under both latches
	closer             sim.Token
}

type side struct {
	latch   latch
	tickets int
	queue   []*operation
}

// A slot is where the send and the receive with one ticket meet.
type slot struct {
	sent, taken      uint32 // cells, each set after the fields that go with it
	value            unsafe.Pointer
	sender, receiver sim.Token
	closed           bool // the channel was closed while the ticket's one holder waited
}

// operation is a send or a receive.
type operation struct {
	channel *channel
	index   int // among the cases of its select
	send    bool
	value   unsafe.Pointer
	ticket  int
	ok      bool // it has a ticket; once it is complete, it passed a value
	waiter  *waiter
	setting *setting // of a timer, as last read
}

// makeChannel guesses that an unbuffered channel of empty values is a signal. A send
// on one teaches the search better, and starts it again.
func makeChannel(p unsafe.Pointer) {
	g, entry := enter()
	defer entry.Leave()
	native, c := gate.Hooks.Channel(p), sim.Companion[channel](g.Thread, p)
	c.name, c.capacity, c.bubble = p, native.Cap, g.bubble
	if native.Cap == 0 && native.ElemSize == 0 {
		var maker site.Owner
		c.madeAt, maker = site.Caller()
		c.signal = maker == site.Context || c.madeAt != 0 && !g.Recall(c.madeAt)
	}
}

// channel returns the state of the channel at p, which may be older than the execution.
func (g *goroutine) channel(p unsafe.Pointer) *channel {
	c := sim.Companion[channel](g.Thread, p)
	if c.name == nil {
		native := gate.Hooks.Channel(p)
		if native.Awaited {
			g.Refuse("a goroutine that was already running before the test waits on this channel, and the simulator cannot schedule it")
		}
		sim.Uses(uintptr(p), 1, !native.Closed || native.Len > 0)
		c.name, c.capacity, c.closed = p, native.Cap, native.Closed
		for c.sending.tickets < native.Len {
			*c.slot(c.sending.tickets) = slot{sent: 1, value: gate.Hooks.Buffered(p, c.sending.tickets)}
			c.sending.tickets++
		}
		if native.Closed {
			c.isClosed, c.signal = 1, native.Len == 0
		}
	}
	return c
}

// closedCell returns the cell that is not zero once the channel at p is closed.
func closedCell(t *sim.Thread, p unsafe.Pointer) *uint32 { return &goroutineOf(t).channel(p).isClosed }

// use is channel for an operation, which a bubble's channel allows only in that bubble.
func (g *goroutine) use(p unsafe.Pointer, operation string) *channel {
	c := g.channel(p)
	if c.bubble != nil && c.bubble != g.bubble {
		g.fatal(operation + " synctest channel from outside bubble")
	}
	return c
}

func (c *channel) slot(ticket int) *slot {
	for len(c.slots) <= ticket {
		c.slots = append(c.slots, nil)
	}
	if c.slots[ticket] == nil {
		c.slots[ticket] = new(slot)
	}
	return c.slots[ticket]
}

// surplus is how many more sends than receives have drawn tickets.
func (c *channel) surplus() int { return c.sending.tickets - c.receiving.tickets }

func (c *channel) lock(g *goroutine) {
	c.sending.latch.lock(g)
	c.receiving.latch.lock(g)
	// What an earlier select of this goroutine left behind is known to be stale.
	mine := func(op *operation) bool { return op.waiter.goroutine == g }
	c.sending.queue, c.receiving.queue = slices.DeleteFunc(c.sending.queue, mine), slices.DeleteFunc(c.receiving.queue, mine)
}

func (c *channel) unlock(g *goroutine) {
	c.receiving.latch.unlock(g)
	c.sending.latch.unlock(g)
}

func (op *operation) side() *side {
	if op.send {
		return &op.channel.sending
	}
	return &op.channel.receiving
}

func (op *operation) draw() {
	s := op.side()
	op.ticket, op.ok = s.tickets, true
	s.tickets++
}

// drawAlone starts a blocking operation by way of its own side, unless a queue is in use.
func (op *operation) drawAlone(g *goroutine) bool {
	c := op.channel
	if op.side().latch.pass(g); len(c.sending.queue)+len(c.receiving.queue) > 0 {
		return false
	}
	if !c.closed || !op.send && c.surplus() > 0 {
		op.draw()
	}
	return true
}

// mayProceed reports whether op could start without waiting. The caller holds both latches.
func (op *operation) mayProceed() bool {
	c := op.channel
	if op.send {
		return c.closed || c.surplus() < c.capacity || len(c.receiving.queue) > 0
	}
	return c.closed || c.surplus() > 0 || len(c.sending.queue) > 0
}

// try starts op if it need not wait, and with it a queued partner whose turn
// has come. The caller holds both latches.
func (op *operation) try(g *goroutine) bool {
	c := op.channel
	var partner *operation
	switch {
	case op.send && c.closed:
		return true
	case op.send && c.surplus() >= 0:
		partner = claim(g, &c.receiving.queue)
	case !op.send && c.surplus() <= c.capacity:
		partner = claim(g, &c.sending.queue)
	}
	if partner != nil {
		partner.draw()
	}
	if op.send && c.surplus() < c.capacity || !op.send && c.surplus() > 0 {
		op.draw()
	}
	return op.ok || c.closed
}

// complete finishes an operation that has started, with exactly Go's edges: the
// kth send happens before the kth receive ends, the kth receive before send
// k+capacity ends, and closing before a receive that it ends.
func (op *operation) complete(g *goroutine, why string) {
	c := op.channel
	switch {
	case op.ok && op.send:
		s := c.slot(op.ticket)
		s.value, s.sender = op.value, g.Signal()
		sim.Store(g.Thread, &s.sent, 1, sim.Serial)
		if op.ticket >= c.capacity {
			room := c.slot(op.ticket - c.capacity)
			if sim.AwaitEqual(g.Thread, &room.taken, 1, sim.Serial, why); s.closed {
				op.ok = false
			} else {
				g.Sync(room.receiver)
			}
		}
	case op.ok:
		s := c.slot(op.ticket)
		s.receiver = g.Signal()
		sim.Store(g.Thread, &s.taken, 1, sim.Serial)
		sim.AwaitEqual(g.Thread, &s.sent, 1, sim.Serial, why)
		op.value, op.ok = s.value, !s.closed
		g.Sync(s.sender)
	}
	if !op.ok && !op.send {
		g.Sync(c.closer)
	}
}

func closeChannel(p unsafe.Pointer) bool {
	g, entry := enter()
	defer entry.Leave()
	c := g.use(p, "close of")
	g.Progress()
	g.Touch(p, 1, sim.AtomicWrite) // it races with a send, but a second close just panics
	defer g.Begin("close").On(p).End()
	if c.signal {
		first := sim.CompareAndSwap(g.Thread, &c.isClosed, 0, 1, sim.SeqCst, sim.Serial)
		if first {
			c.closer = g.Standing()
		}
		return first
	}
	return c.close(g)
}

func (c *channel) close(g *goroutine) bool {
	token := g.Signal()
	c.lock(g)
	defer c.unlock(g)
	if c.closed {
		return false
	}
	c.closed, c.closer = true, token
	sim.Store(g.Thread, &c.isClosed, 1, sim.SeqCst)
	for c.surplus() > c.capacity {
		c.sending.tickets--
		c.slot(c.sending.tickets).closed = true
		sim.Store(g.Thread, &c.slot(c.sending.tickets-c.capacity).taken, 1, sim.Serial)
	}
	for c.surplus() < 0 {
		c.receiving.tickets--
		c.slot(c.receiving.tickets).closed = true
		sim.Store(g.Thread, &c.slot(c.receiving.tickets).sent, 1, sim.Serial)
	}
	for claim(g, &c.receiving.queue) != nil || claim(g, &c.sending.queue) != nil {
	}
	return true
}

func channelLength(p unsafe.Pointer) int {
	if p == nil {
		return 0
	}
	g, entry := enter()
	defer entry.Leave()
	c := g.channel(p)
	if c.signal || c.timer != nil || c.capacity == 0 {
		return 0
	}
	g.LoopPoint(uint64(uintptr(p)))
	step := g.Begin("len").On(p)
	defer step.End()
	c.lock(g)
	defer c.unlock(g)
	n := min(max(c.surplus(), 0), c.capacity)
	if step != nil {
		step.Describe("(" + strconv.Itoa(n) + ")")
	}
	return n
}
