package rt

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

// channel is the state of a channel. The Go channel itself is only its name.
//
// Senders and receivers each draw numbered tickets, and the kth receive takes
// what the kth send gave. Drawing touches only one side, so the search need not
// try every order of a send and a receive. A select cannot commit to a ticket
// before it is ready, so it latches both sides and, if it must wait, joins a
// queue. While a queue is in use, every operation goes that way.
type channel struct {
	id       uint64 // the order in which a select takes latches
	capacity int
	hidden   bool          // its length is always 0, as a timer's is
	ticker   *Timer        // set if it is a ticker's
	mirror   reflect.Value // the Go channel, kept at the same length for reflection

	// A signal is a channel on which nothing can send, such as a context's. Its
	// receivers only read one cell, so the search need not try their orders.
	signal   bool
	isClosed uint32

	sending, receiving side
	slots              map[int]*slot // made on demand, in whatever order
	closed             bool          // this and the queues change only under both latches
	closer             sim.Token
}

type side struct {
	latch   Latch
	tickets int
	queue   []*operation
}

// A slot is where the send and the receive with one ticket meet.
type slot struct {
	sent, taken      uint32 // cells, each set after the fields that go with it
	value            any
	sender, receiver sim.Token
	closed           bool // the channel was closed while the ticket's one holder waited
}

// operation is a send or a receive.
type operation struct {
	channel *channel // nil for a nil channel
	send    bool
	value   any
	ticket  int
	ok      bool // it has a ticket; once it is complete, it passed a value
	waiter  *waiter
}

func pointerOf[C any](c C) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&c)) }

// Make registers a channel that has just been made, and returns it.
func Make[C any](c C) C {
	g := current()
	if g == nil {
		return c
	}
	v := reflect.ValueOf(c)
	state := &channel{id: g.newID(), capacity: v.Cap()}
	state.signal = !program.sendsSignals && v.Type().Elem() == reflect.TypeFor[struct{}]()
	if state.capacity > 0 && v.Type().ChanDir() == reflect.BothDir {
		state.mirror = v
	}
	g.execution.channels[pointerOf(c)] = state
	return c
}

// NewSignal returns a channel on which nothing will be sent, and the cell that
// is not zero once it is closed.
func NewSignal() (chan struct{}, *uint32) {
	c, state := make(chan struct{}), &channel{signal: true}
	Current().execution.channels[pointerOf(c)] = state
	return c, &state.isClosed
}

func (g *Goroutine) channel(p unsafe.Pointer) *channel {
	c := g.execution.channels[p]
	if c == nil && p != nil {
		Refuse("a channel that a library made, whose goroutines the simulator cannot see, is used")
	}
	return c
}

func (c *channel) slot(ticket int) *slot {
	if c.slots[ticket] == nil {
		if c.slots == nil {
			c.slots = map[int]*slot{}
		}
		c.slots[ticket] = new(slot)
	}
	return c.slots[ticket]
}

// surplus is how many more sends than receives have drawn tickets.
func (c *channel) surplus() int { return c.sending.tickets - c.receiving.tickets }

func (c *channel) length() int { return min(max(c.surplus(), 0), c.capacity) }

func (c *channel) lock(g *Goroutine) {
	c.sending.latch.Lock(g)
	c.receiving.latch.Lock(g)
	// What an earlier select of this goroutine left behind is known to be stale.
	mine := func(op *operation) bool { return op.waiter.goroutine == g }
	c.sending.queue, c.receiving.queue = slices.DeleteFunc(c.sending.queue, mine), slices.DeleteFunc(c.receiving.queue, mine)
}

func (c *channel) unlock(g *Goroutine) {
	c.reflectLength()
	c.receiving.latch.Unlock(g)
	c.sending.latch.Unlock(g)
}

func (c *channel) reflectLength() {
	for c.mirror.IsValid() && c.mirror.Len() != c.length() {
		if c.mirror.Len() < c.length() {
			c.mirror.TrySend(reflect.Zero(c.mirror.Type().Elem()))
		} else {
			c.mirror.TryRecv()
		}
	}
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
func (op *operation) drawAlone(g *Goroutine) bool {
	c := op.channel
	if op.side().latch.Pass(g); len(c.sending.queue)+len(c.receiving.queue) > 0 {
		return false
	}
	if !c.closed || !op.send && c.surplus() > 0 {
		op.draw()
		c.reflectLength()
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
func (op *operation) try(g *Goroutine) bool {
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
func (op *operation) complete(g *Goroutine, why string) {
	c := op.channel
	switch {
	case op.ok && op.send:
		s := op.deliver(g)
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
		g.Quiet(func() { sim.Store(g.Thread, &s.taken, 1, sim.Serial) })
		sim.AwaitEqual(g.Thread, &s.sent, 1, sim.Serial, why)
		op.value, op.ok = s.value, !s.closed
		g.Sync(s.sender)
	}
	if !op.ok && op.send {
		panic(runtimeError("send on closed channel"))
	} else if !op.ok {
		g.Sync(c.closer)
	}
}

func (op *operation) deliver(g *Goroutine) *slot {
	s := op.channel.slot(op.ticket)
	s.value, s.sender = op.value, g.Signal()
	g.Quiet(func() { sim.Store(g.Thread, &s.sent, 1, sim.Serial) })
	return s
}

// runtimeError is a panic that the Go runtime would raise.
type runtimeError string

func (e runtimeError) Error() string { return string(e) }
func (runtimeError) RuntimeError()   {}

// Close is the built-in close.
func Close[T any](ch chan<- T) {
	g := Current()
	c := g.channel(pointerOf(ch))
	if c == nil {
		panic(runtimeError("close of nil channel"))
	}
	g.Progress()
	defer g.Begin("close").End()
	if !c.close(g) {
		panic(runtimeError("close of closed channel"))
	}
}

func (c *channel) close(g *Goroutine) bool {
	if c.signal {
		return sim.CompareAndSwap(g.Thread, &c.isClosed, 0, 1, sim.SeqCst, sim.Serial)
	}
	token := g.Signal()
	c.lock(g)
	defer c.unlock(g)
	if c.closed {
		return false
	}
	c.closed, c.closer = true, token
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

// Len is the built-in len, for a channel or an operand that may be one.
func Len[T any](operand T) int {
	v := reflect.ValueOf(operand)
	if v.Kind() != reflect.Chan {
		return v.Len()
	}
	g := Current()
	c := g.channel(v.UnsafePointer())
	if c == nil || c.signal || c.hidden || c.capacity == 0 {
		return 0
	}
	defer g.Begin("len").End()
	c.lock(g)
	defer c.unlock(g)
	return c.length()
}
