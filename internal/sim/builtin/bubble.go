package builtin

import (
	"slices"

	"github.com/viewfront/viewfront/internal/sim"
)

// A bubble is package testing/synctest's. Its clock moves, and its Wait returns, only
// when all its goroutines are durably blocked: on something inside the bubble.
type bubble struct {
	now     int64
	members []*goroutine
	main    *sim.Thread
	alarms  map[*goroutine]sim.Alarm

	waiting  uint32     // a cell, set while a call of Wait lasts
	waiter   *goroutine // which it is
	over     bool
	deadlock string
	tokens   []sim.Token // where the members stood when the waiter or the root was let go
}

// bubbleStart is midnight UTC on 1 January 2000.
const bubbleStart = 946684800e9

func inBubble() bool {
	g, ok := sim.Running().Local.(*goroutine)
	return ok && g.bubble != nil
}

func runBubble(f func()) (deadlock string) {
	g, entry := enter()
	defer entry.Leave()
	b := &bubble{now: bubbleStart, alarms: map[*goroutine]sim.Alarm{}}
	g.Run().OnIdle(b.advance)
	g.bubble = b
	b.main = g.GoStatement(f, 0, nil)
	g.bubble = nil
	g.Waits(sim.Wait{State: "synctest.Run"})
	for !b.over {
		g.Block(g.Point(), "its synctest bubble")
	}
	b.join(g)
	return b.deadlock
}

func waitBubble() (misuse string) {
	g, entry := enter()
	defer entry.Leave()
	b := g.bubble
	if b == nil {
		return "goroutine is not in a bubble"
	}
	g.Progress()
	defer g.Begin("synctest.Wait").End()
	if !sim.CompareAndSwap(g.Thread, &b.waiting, 0, 1, sim.Serial, sim.Serial) {
		return "wait already in progress"
	}
	g.Waits(sim.Wait{State: "synctest.Wait", Durable: true})
	for b.waiter = g; b.waiter == g; {
		g.Block(g.Point(), "the rest of its bubble to block")
	}
	sim.Store(g.Thread, &b.waiting, 0, sim.Serial)
	b.join(g)
	return ""
}

// join makes all that the members had done happen before g's next step.
func (b *bubble) join(g *goroutine) {
	defer g.Begin("").End()
	for _, token := range b.tokens {
		g.Sync(token)
	}
}

// advance is called when no thread can move, and reports whether that has changed.
func (b *bubble) advance() bool {
	if b.over || slices.ContainsFunc(b.members, func(g *goroutine) bool { return !g.Ended() && !g.Waiting().Durable }) {
		return false
	}
	var next int64
	for _, alarm := range b.alarms {
		if (alarm.Dropped == nil || !*alarm.Dropped) && (next == 0 || alarm.When < next) {
			next = alarm.When
		}
	}
	if b.waiter == nil && next != 0 && !b.main.Ended() {
		b.now = next
		return true
	}
	b.tokens = nil
	for _, g := range b.members {
		b.tokens = append(b.tokens, g.Standing())
	}
	if b.waiter != nil {
		b.waiter = nil
		return true
	}
	b.over = true
	switch {
	case !slices.ContainsFunc(b.members, func(g *goroutine) bool { return !g.Ended() && !g.Hidden() }):
	case b.main.Ended():
		b.deadlock = "deadlock: main bubble goroutine has exited but blocked goroutines remain"
	default:
		b.deadlock = "deadlock: all goroutines in bubble are blocked"
	}
	return true
}
