package rt

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

// channel is the state of a channel. The Go channel itself is only its name.
type channel struct {
	id       uint64 // the order in which a select takes latches
	capacity int
	hidden   bool          // its length is always 0, as a timer's is
	mirror   reflect.Value // the Go channel, kept at the same length for reflection

	// A signal is a channel on which nothing can send, such as a context's. Its
	// receivers only read one cell, so the search need not try their orders.
	signal   bool
	isClosed uint32

	latch   Latch
	summary uint64 // a cell for polling, which then makes no write

	published          uint64 // the latest summary
	buffer             []message
	sent               int
	freed              []sim.Token // the receives that no send has yet been ordered after
	senders, receivers []*operation
	closed             bool
	closer             sim.Token
}

type message struct {
	value  any
	sender sim.Token
}

// The parts of a summary.
const (
	mayReceive = 1 << iota
	maySend
	lengthShift  = iota
	versionShift = 40
	stateMask    = 1<<versionShift - 1
)

// operation is a send or a receive.
type operation struct {
	channel *channel // nil for a nil channel
	send    bool
	value   any
	ok      bool        // it passed a value; otherwise the channel is closed
	token   sim.Token   // the start of the operation
	after   []sim.Token // what happens before its completion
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
	state.summary = state.state()
	state.published = state.summary
	g.execution.channels[pointerOf(c)] = state
	return c
}

// NewSignal returns a channel on which nothing will be sent, and the cell that
// is not zero once it is closed.
func NewSignal() (chan struct{}, *uint32) {
	g, c := Current(), make(chan struct{})
	state := &channel{signal: true}
	g.execution.channels[pointerOf(c)] = state
	return c, &state.isClosed
}

func (g *Goroutine) channel(p unsafe.Pointer) *channel {
	c := g.execution.channels[p]
	if c == nil && p != nil {
		Refuse("this channel was made by a library, whose goroutines the simulator cannot see")
	}
	return c
}

// state returns the summary without its version. The caller holds the latch.
func (c *channel) state() uint64 {
	s := uint64(len(c.buffer)) << lengthShift
	if c.closed || len(c.buffer) > 0 || len(c.senders) > 0 {
		s |= mayReceive
	}
	if c.closed || len(c.buffer) < c.capacity || len(c.receivers) > 0 {
		s |= maySend
	}
	return s
}

// mayProceed reports whether op could complete on a channel with this summary.
func (op *operation) mayProceed(summary uint64) bool {
	if op.send {
		return summary&maySend != 0
	}
	return summary&mayReceive != 0
}

func (c *channel) publish(g *Goroutine) {
	s := c.state()
	if s == c.published&stateMask {
		return
	}
	for c.mirror.IsValid() && c.mirror.Len() != len(c.buffer) {
		if c.mirror.Len() < len(c.buffer) {
			c.mirror.TrySend(reflect.Zero(c.mirror.Type().Elem()))
		} else {
			c.mirror.TryRecv()
		}
	}
	c.published = (c.published>>versionShift+1)<<versionShift | s
	sim.Store(g.Thread, &c.summary, c.published, sim.Serial)
}

func (c *channel) lock(g *Goroutine) {
	c.latch.Lock(g)
	// What an earlier select of this goroutine left behind is known to be stale.
	mine := func(op *operation) bool { return op.waiter.goroutine == g }
	c.senders, c.receivers = slices.DeleteFunc(c.senders, mine), slices.DeleteFunc(c.receivers, mine)
}

func (c *channel) unlock(g *Goroutine) {
	c.publish(g)
	c.latch.Unlock(g)
}

// trySend completes a send if it can. The caller holds the latch.
func (c *channel) trySend(g *Goroutine, send *operation) bool {
	if c.closed {
		return true
	}
	receive := claim(g, &c.receivers)
	switch {
	case receive != nil && c.capacity == 0:
		meet(send, receive)
	case receive != nil:
		c.push(send)
		c.pop(receive)
	case len(c.buffer) < c.capacity:
		c.push(send)
	default:
		return false
	}
	return true
}

// tryReceive completes a receive if it can. The caller holds the latch.
func (c *channel) tryReceive(g *Goroutine, receive *operation) bool {
	send := claim(g, &c.senders)
	switch {
	case len(c.buffer) > 0:
		if c.pop(receive); send != nil {
			c.push(send)
		}
	case send != nil:
		meet(send, receive)
	case c.closed:
		receive.after = append(receive.after, c.closer)
	default:
		return false
	}
	return true
}

// meet completes an unbuffered exchange: each side's start happens before the other's end.
func meet(send, receive *operation) {
	receive.value, receive.ok, send.ok = send.value, true, true
	receive.after = append(receive.after, send.token)
	send.after = append(send.after, receive.token)
}

// push buffers a value. The kth receive happens before send k+capacity completes.
func (c *channel) push(send *operation) {
	c.buffer, send.ok = append(c.buffer, message{send.value, send.token}), true
	if c.sent++; c.sent > c.capacity {
		send.after, c.freed = append(send.after, c.freed[0]), c.freed[1:]
	}
}

func (c *channel) pop(receive *operation) {
	m := c.buffer[0]
	c.buffer, c.freed = c.buffer[1:], append(c.freed, receive.token)
	receive.value, receive.ok, receive.after = m.value, true, append(receive.after, m.sender)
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
	wasOpen := !c.closed
	if wasOpen {
		c.closed, c.closer = true, token
		c.publish(g) // before anyone who is woken can poll
		for _, queue := range []*[]*operation{&c.receivers, &c.senders} {
			for op := claim(g, queue); op != nil; op = claim(g, queue) {
				if !op.send {
					op.after = append(op.after, token)
				}
			}
		}
	}
	c.unlock(g)
	return wasOpen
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
	return int(sim.Load(g.Thread, &c.summary, sim.Serial) & stateMask >> lengthShift)
}
