package outside

import (
	"fmt"
	"io"
	"math"
	"os"
	"syscall"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// An end is one side of a connection or a pipe, or a listener.
type end struct {
	closed           uint32 // a cell
	reading, writing half
	in, out          *stream // nil where a pipe has none
	listener         *listener
}

// A half serves the reads of an end, or its writes, one at a time.
type half struct {
	busy     uint32 // a cell
	deadline int64  // a cell: a reading of the clock, or zero
}

// A stream carries bytes one way. Its two sides share only cells, so that a send and a
// receive are ordered only if the one sees the other.
type stream struct {
	sent     uint64 // a cell: how many bytes, and the flag ended
	received uint64 // a cell
	unwanted uint32 // a cell: the receiver has closed
	capacity uint64
	data     []byte

	// Each side has its own counts.
	receiver struct {
		received uint64
		chances  int // the reads that may yet be cut short
	}
	sender struct {
		sent, received uint64
		warned         bool // it has had the one send that a closed peer lets pass
	}
}

const ended = 1 << 62

// The capacities are about those of Linux.
const (
	pipeCapacity   = 64 << 10
	socketCapacity = 4 << 20
)

// ends holds those of this execution.
var ends = map[unsafe.Pointer]*end{}

var waitingForIO = sim.Wait{State: "IO wait"}

func endAt(t *sim.Thread, p unsafe.Pointer) *end {
	if ends[p] == nil {
		for l := gate.Outside.Listeners; l != nil; l = l.Next {
			if l.End == p {
				return adopt(l)
			}
		}
		t.RefuseOutside("a socket that was opened outside the simulation", "")
	}
	return ends[p]
}

func pipe(reader, writer unsafe.Pointer) {
	_, entry := enter()
	defer entry.Leave()
	s := &stream{capacity: pipeCapacity}
	s.sender.warned = true
	ends[reader], ends[writer] = &end{in: s}, &end{out: s}
}

func (h *half) lock(t *sim.Thread) {
	sim.AwaitSwap(t, &h.busy, 0, 1, sim.SeqCst, "another goroutine's I/O")
}

func (h *half) unlock(t *sim.Thread) { sim.Store(t, &h.busy, 0, sim.SeqCst) }

// await calls ready until it reports true, the end is closed or the half's deadline has passed.
func (e *end) await(t *sim.Thread, h *half, why string, ready func() bool) error {
	for {
		since := t.Point()
		if sim.Load(t, &e.closed, sim.SeqCst) != 0 {
			return syscall.EBADF
		}
		deadline := sim.Load(t, &h.deadline, sim.Serial)
		switch {
		case deadline != 0 && (t.Clock() >= deadline || t.Overtake(deadline, 0)):
			t.Progress()
			return os.ErrDeadlineExceeded
		case ready():
			return nil
		case deadline == 0:
			t.Block(since, why)
		default:
			t.BlockUntil(since, why, sim.Alarm{When: deadline})
		}
	}
}

func receive(p unsafe.Pointer, most int) (data []byte, err error) {
	t, entry := enter()
	defer entry.Leave()
	e := endAt(t, p)
	s := e.in
	if s == nil {
		return nil, syscall.EINVAL
	}
	t.LoopPoint(uint64(uintptr(p)))
	t.Waits(waitingForIO)
	defer t.Begin("Read").End()
	e.reading.lock(t)
	var sent uint64
	err = e.await(t, &e.reading, "something to read", func() bool {
		sent = sim.Load(t, &s.sent, sim.SeqCst)
		return most == 0 || sent != s.receiver.received
	})
	if n := min(uint64(most), sent&^ended-s.receiver.received); err == nil && n > 0 {
		n = s.shorten(t, n)
		data, s.data = s.data[:n], s.data[n:]
		s.receiver.received += n
		sim.Store(t, &s.received, s.receiver.received, sim.Serial)
		t.Progress()
	} else if err == nil && most > 0 {
		err = io.EOF
	}
	e.reading.unlock(t)
	return data, err
}

// shortReads is how many of a connection's reads may be cut short. One at most is.
const shortReads = 2

// shorten returns how many of the n bytes that have been sent a read gets. TCP keeps no boundaries.
func (s *stream) shorten(t *sim.Thread, n uint64) uint64 {
	if n < 2 || s.receiver.chances == 0 {
		return n
	}
	t.Bounded("short reads")
	if s.receiver.chances--; !t.Rarely() {
		return n
	}
	s.receiver.chances = 0
	t.Note(fmt.Sprintf("only 1 of %d bytes has arrived, as may happen with TCP", n))
	return 1
}

func send(p unsafe.Pointer, data string) (n int, err error) {
	t, entry := enter()
	defer entry.Leave()
	e := endAt(t, p)
	if e.out == nil {
		return 0, syscall.EINVAL
	}
	t.LoopPoint(uint64(uintptr(p)))
	t.Waits(waitingForIO)
	defer t.Begin("Write").End()
	e.writing.lock(t)
	for first := true; err == nil && (first || n < len(data)); first = false {
		var part int
		part, err = e.sendSome(t, data[n:])
		n += part
	}
	e.writing.unlock(t)
	return n, err
}

func (e *end) sendSome(t *sim.Thread, data string) (int, error) {
	s, mine, unwanted := e.out, &e.out.sender, false
	room := func() uint64 { return s.capacity - (mine.sent - mine.received) }
	err := e.await(t, &e.writing, "room to write", func() bool {
		if unwanted = sim.Load(t, &s.unwanted, sim.Serial) != 0; unwanted || room() >= uint64(len(data)) {
			return true
		}
		mine.received = sim.Load(t, &s.received, sim.Serial)
		return room() > 0 || sim.Load(t, &s.sent, sim.Serial)&ended != 0
	})
	if err != nil || data == "" {
		return 0, err
	}
	t.Progress()
	if unwanted && mine.warned {
		return 0, syscall.EPIPE
	}
	mine.warned = mine.warned || unwanted
	n := min(room(), uint64(len(data)))
	s.data = append(s.data, data[:n]...)
	if !sim.CompareAndSwap(t, &s.sent, mine.sent, mine.sent+n, sim.SeqCst, sim.Serial) {
		return 0, syscall.EPIPE // it was shut
	}
	mine.sent += n
	return int(n), nil
}

func setDeadline(p unsafe.Pointer, after int64, reads, writes bool) error {
	t, entry := enter()
	defer entry.Leave()
	e := endAt(t, p)
	defer t.Begin("SetDeadline").End()
	if sim.Load(t, &e.closed, sim.SeqCst) != 0 {
		return syscall.EBADF
	}
	var when int64
	if now := t.Clock(); after < 0 {
		when = 1
	} else if after > 0 {
		when = now + min(after, math.MaxInt64-now)
	}
	if reads {
		sim.Store(t, &e.reading.deadline, when, sim.Serial)
	}
	if writes {
		sim.Store(t, &e.writing.deadline, when, sim.Serial)
	}
	t.Progress()
	return nil
}

func shut(p unsafe.Pointer, reads, writes bool) error {
	t, entry := enter()
	defer entry.Leave()
	e := endAt(t, p)
	defer t.Begin("shut down").End()
	if sim.Load(t, &e.closed, sim.SeqCst) != 0 {
		return syscall.EBADF
	}
	t.Progress()
	if reads {
		sim.Or(t, &e.in.sent, ended, sim.SeqCst)
	}
	if writes {
		sim.Or(t, &e.out.sent, ended, sim.SeqCst)
	}
	return nil
}

func hangUp(p unsafe.Pointer) error {
	t, entry := enter()
	defer entry.Leave()
	e := endAt(t, p)
	defer t.Begin("Close").End()
	if !sim.CompareAndSwap(t, &e.closed, 0, 1, sim.SeqCst, sim.SeqCst) {
		return syscall.EBADF
	}
	t.Progress()
	if e.listener != nil {
		e.stopListening(t)
	}
	e.disconnect(t)
	return nil
}

func (e *end) disconnect(t *sim.Thread) {
	if e.in != nil {
		sim.Store(t, &e.in.unwanted, 1, sim.Serial)
	}
	if e.out != nil {
		sim.Or(t, &e.out.sent, ended, sim.SeqCst)
	}
}
