package queue

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/bubble"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A signal tells select statements that one end of a queue has moved. They all wait on
// one channel, which is then closed. Sending to it instead would lose the wake-up
// whenever its receiver went on to do something else.
type signal struct {
	pending vmem.Pointer[chan struct{}]
	durable bool // the queue was made in a synctest bubble, so its channels are too
}

var signalChannels bubble.Stock[struct{}]

// when returns a channel that is ready once the end's word is closed or satisfies ready.
// Until then the word has flag set: whoever clears that, with Acquire, must fire s.
func (s *signal) when(word *vmem.Uint64, flag position, ready func(position) bool) <-chan struct{} {
	var b vmem.Backoff
	for b.Reset(); ; b.Spin() {
		// Pairs with install and closePending: whoever clears a flag that the next load
		// still shows has yet to take this channel out.
		c := s.pending.Load(vmem.Acquire)
		p := word.Load(vmem.Relaxed)
		switch {
		case p&closed != 0 || ready(p):
			return alreadyReady()
		case c != nil && p&flag != 0:
			return *c
		case c == nil:
			c = s.install()
		}
		// The channel is in place before the flag is set, even if that is set already.
		// stays: without Release, whoever clears the flag could take out the channel before it
		// is put in. That is load buffering, which ARM shows and rc11 leaves out.
		if c != nil && p&locked == 0 && word.CompareAndSwap(p, p|flag, vmem.Release, vmem.Relaxed) {
			return *c
		}
	}
}

// install makes a channel the pending one. It returns nil if another call was first.
func (s *signal) install() *chan struct{} {
	var c chan struct{}
	if s.durable || wait.Simulating() {
		c = make(chan struct{})
	} else {
		c = signalChannels.Make(0)
	}
	if !s.pending.CompareAndSwap(nil, &c, vmem.Release, vmem.Relaxed) { // publishes c
		return nil
	}
	return &c
}

// fire wakes every select that waits, if p, the word as it was, is watched.
func (s *signal) fire(p position) {
	if p&watched != 0 {
		s.closePending()
	}
}

func (s *signal) closePending() {
	if c := s.pending.Swap(nil, vmem.AcqRel); c != nil { // pairs with install, and with when
		close(*c)
	}
}

// A select locks each distinct channel in it, even a closed one. So a goroutine should
// get the same closed channel from every queue, and other goroutines another.
var closedChannels = func() (cs [16]chan struct{}) {
	for i := range cs {
		cs[i] = make(chan struct{})
		close(cs[i])
	}
	return cs
}()

// alreadyReady returns a closed channel, chosen by where the caller's stack lies.
func alreadyReady() <-chan struct{} {
	if !wait.Native {
		return closedChannels[0]
	}
	const smallestStack, prime = 2048, 251
	var local byte
	return closedChannels[uintptr(unsafe.Pointer(&local))/smallestStack%prime%uintptr(len(closedChannels))]
}
