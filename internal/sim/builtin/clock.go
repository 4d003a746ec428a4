package builtin

import (
	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// A goroutine tells the time by the simulator's clock or, inside a bubble, by the bubble's.

func (g *goroutine) clock() int64 {
	if g.bubble != nil {
		return g.bubble.now
	}
	return g.Clock()
}

// early may move g's clock on to when, though others could still run. A bubble's time is exact.
func (g *goroutine) early(when int64) bool { return g.bubble == nil && g.Early(when) }

func (g *goroutine) blockUntil(since sim.Point, why string, alarm sim.Alarm) (over int64) {
	if g.bubble == nil {
		return g.BlockUntil(since, why, alarm)
	}
	g.bubble.alarms[g] = alarm
	g.Block(since, why)
	delete(g.bubble.alarms, g)
	return 0
}

func now() (sec int64, nsec int32, mono int64) {
	g, entry := enter()
	defer entry.Leave()
	g.LoopPoint(0)
	if b := g.bubble; b != nil {
		return b.now / 1e9, int32(b.now % 1e9), 0
	}
	g.PollsClock()
	if _, actor := site.Caller(); actor == site.User {
		mono = g.UsersTick()
	} else {
		mono = g.Tick()
	}
	wall := g.Run().WallAt(mono)
	return wall / 1e9, int32(wall % 1e9), mono
}

// deadline returns the clock's reading after d.
func deadline(d int64) int64 {
	g, entry := enter()
	defer entry.Leave()
	return later(g.clock(), max(d, 0))
}

func renew() {
	g, entry := enter()
	defer entry.Leave()
	g.LoopPoint(0)
}

func sleep(d int64) {
	g, entry := enter()
	defer entry.Leave()
	if d <= 0 {
		g.Yield()
		return
	}
	g.LoopPoint(0)
	g.UsesTimer()
	g.Waits(sim.Wait{State: "sleep", Durable: true})
	defer g.Begin("time.Sleep").End()
	g.Signal() // shows the sleep in a trace
	when := later(g.clock(), d)
	for g.early(when); g.clock() < when; {
		when = sim.NextRound(when, d, g.blockUntil(g.Point(), "the end of a sleep", sim.Alarm{When: when, Period: d}))
	}
}
