package sync

import (
	"sync"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// Cond is a simulated sync.Cond. As in Go, Signal wakes the longest waiter.
type Cond struct {
	L sync.Locker

	self    *Cond
	turn    rt.Turn
	waiters []*rt.Event
}

// NewCond returns a Cond that uses l.
func NewCond(l sync.Locker) *Cond { return &Cond{L: l} }

// Wait unlocks c.L, waits to be woken and locks c.L again.
func (c *Cond) Wait() {
	g, woken := rt.Current(), new(rt.Event)
	defer g.Begin("Cond.Wait").End()
	g.Progress()
	c.takeTurn(g)
	c.waiters = append(c.waiters, woken)
	c.L.Unlock()
	woken.Wait(g, "sync.Cond.Wait")
	c.L.Lock()
}

// Signal wakes one waiter, if there is one.
func (c *Cond) Signal() {
	g := rt.Current()
	defer g.Begin("Cond.Signal").End()
	c.takeTurn(g)
	c.wake(g, min(1, len(c.waiters)))
}

// Broadcast wakes every waiter.
func (c *Cond) Broadcast() {
	g := rt.Current()
	defer g.Begin("Cond.Broadcast").End()
	c.takeTurn(g)
	c.wake(g, len(c.waiters))
}

func (c *Cond) takeTurn(g *rt.Goroutine) {
	if c.self != nil && c.self != c {
		panic("sync.Cond is copied")
	}
	c.self = c
	c.turn.Take(g)
}

func (c *Cond) wake(g *rt.Goroutine, n int) {
	woken := c.waiters[:n]
	c.waiters = c.waiters[n:]
	for _, w := range woken {
		w.Set(g)
	}
}
