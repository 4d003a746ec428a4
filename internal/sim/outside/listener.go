package outside

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A listener queues the connections that have been dialled.
type listener struct {
	at       gate.Place
	served   bool   // by a native goroutine, which cannot see the queue
	arrived  uint64 // a cell: how many, and the flag ended
	accepted uint64
	queue    []arrival
}

type arrival struct {
	end           *end
	local, remote gate.Place
}

// A port is a port number, or the path of a Unix socket.
type port struct {
	turn      uint32 // a cell, which orders the uses of listeners
	listeners []*listener
	used      bool // by a listener that has been closed
}

// ports holds those that this execution has used.
var ports = map[gate.Place]*port{}

// The system hands out the ports from here on.
const firstEphemeral, ephemerals = 32768, 28000

func ephemeral(t *sim.Thread) int { return firstEphemeral + int(number(t)%ephemerals) }

// takePort orders t among the users of a place's port. It has the port until its next step.
func takePort(t *sim.Thread, at gate.Place, changes uint32) *port {
	p := portOf(at)
	sim.Add(t, &p.turn, changes, sim.SeqCst)
	return p
}

func portOf(at gate.Place) *port {
	key := portKey(at)
	if ports[key] != nil {
		return ports[key]
	}
	p := new(port)
	for l := gate.Outside.Listeners; l != nil; l = l.Next {
		if portKey(l.At) == key && !l.Closed {
			ends[l.End] = &end{listener: &listener{at: l.At, served: l.Served}}
			p.listeners = append(p.listeners, ends[l.End].listener)
		}
	}
	ports[key] = p
	return p
}

func portKey(at gate.Place) gate.Place {
	if at.Unix {
		return clone(at)
	}
	return gate.Place{Port: at.Port}
}

// clone copies a place out of the execution's memory.
func clone(at gate.Place) gate.Place {
	at.Host = strings.Clone(at.Host)
	return at
}

// adopt returns the end that stands for a real listener.
func adopt(l *gate.NativeListener) *end {
	if portOf(l.At); l.Closed {
		ends[l.End] = &end{closed: 1, listener: &listener{at: l.At}}
	}
	return ends[l.End]
}

func (p *port) listenerFor(at gate.Place) *listener {
	for _, l := range p.listeners {
		if l.at.Host == at.Host || l.at.Host == "" || at.Host == "" {
			return l
		}
	}
	return nil
}

func listen(p unsafe.Pointer, at gate.Place) (gate.Place, error) {
	t, entry := enter()
	defer entry.Leave()
	defer t.Begin("Listen").End()
	t.Progress()
	if at.Port != 0 || at.Unix {
		sim.UsesOutside(fmt.Sprint(at.Port), true)
	}
	for anyPort := at.Port == 0 && !at.Unix; ; {
		if anyPort {
			at.Port = ephemeral(t)
		}
		if port := takePort(t, at, 1); port.listenerFor(at) == nil {
			ends[p] = &end{listener: &listener{at: clone(at)}}
			port.listeners = append(port.listeners, ends[p].listener)
			return at, nil
		}
		if !anyPort {
			return at, syscall.EADDRINUSE
		}
	}
}

func dial(p unsafe.Pointer, to gate.Place) (local gate.Place, err error) {
	t, entry := enter()
	defer entry.Leave()
	t.LoopPoint(uint64(to.Port))
	defer t.Begin("Dial").End()
	sim.UsesOutside(fmt.Sprint(to.Port), false)
	port := takePort(t, to, 0)
	l := port.listenerFor(to)
	if l == nil && !port.used && servedOutside(to) || l != nil && l.served {
		detail := fmt.Sprint("port ", to.Port)
		if to.Unix {
			detail = to.Host
		}
		t.RefuseOutside("a connection to a server that runs outside the simulation", detail)
	}
	if l == nil || sim.Add(t, &l.arrived, 1, sim.SeqCst)&ended != 0 {
		return local, syscall.ECONNREFUSED
	}
	if local = (gate.Place{Host: "@", Unix: true}); !to.Unix {
		local = gate.Place{Host: strings.Clone(to.Host), Port: ephemeral(t)}
	}
	up, down := &stream{capacity: socketCapacity}, &stream{capacity: socketCapacity}
	if !to.Unix {
		up.receiver.chances, down.receiver.chances = shortReads, shortReads
	}
	ends[p] = &end{in: down, out: up}
	l.queue = append(l.queue, arrival{&end{in: up, out: down}, clone(to), local})
	t.Progress()
	return local, nil
}

func accept(listening, p unsafe.Pointer) (local, remote gate.Place, err error) {
	t, entry := enter()
	defer entry.Leave()
	e := endAt(t, listening)
	l := e.listener
	t.LoopPoint(uint64(uintptr(listening)))
	t.Waits(waitingForIO)
	defer t.Begin("Accept").End()
	e.reading.lock(t)
	err = e.await(t, &e.reading, "a connection to accept", func() bool {
		arrived := sim.Load(t, &l.arrived, sim.SeqCst)
		return arrived&ended == 0 && arrived > l.accepted
	})
	if err == nil {
		a := l.queue[l.accepted]
		l.accepted++
		ends[p], local, remote = a.end, a.local, a.remote
		t.Progress()
	}
	e.reading.unlock(t)
	return local, remote, err
}

// stopListening frees the port, and hangs up on those who wait to be accepted.
func (e *end) stopListening(t *sim.Thread) {
	l := e.listener
	port := takePort(t, l.at, 1)
	port.used = true
	port.listeners = slices.DeleteFunc(port.listeners, func(other *listener) bool { return other == l })
	sim.Or(t, &l.arrived, ended, sim.SeqCst)
	e.reading.lock(t)
	for _, a := range l.queue[l.accepted:] {
		a.end.disconnect(t)
	}
	e.reading.unlock(t)
}
