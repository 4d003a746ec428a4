package harness

import (
	"context"
	"fmt"
	"time"
)

// A claim should buy about this much work: enough to hide the round trip to
// the command, and little enough that the workers finish together.
const (
	claimWorth  = 2 * time.Millisecond
	largestTake = 8
)

// share decides which units of one search this process explores.
type share struct {
	name          string
	shard, shards int
	workers       bool

	units   int // offered so far
	inShard int // of those, in this shard
	held    struct{ first, end int }
	take    int
	asked   time.Time
}

// divided runs search, which must explore only the units that claim accepts.
// claim is nil if this process is to explore them all. The result covers every
// worker's units, but only this shard's.
func (c *Check) divided(ctx context.Context, search func(ctx context.Context, claim func(int) bool) Result) Result {
	c.searches++
	s := &share{name: fmt.Sprintf("%s/%d", c.place, c.searches), workers: c.settings.Shared, take: 1}
	c.search = s.name
	if n := c.settings.Shards; n > 1 && !c.config.judgesWholeSearch() {
		// Turning the shards by the name spreads out the searches that have one unit.
		s.shard, s.shards = (c.settings.Shard+ShardOf(s.name, n))%n, n
	}
	if !s.workers {
		if s.shards == 0 {
			return search(ctx, nil)
		}
		return search(ctx, s.claim)
	}
	// A worker that started later has a later time limit, and must not keep this one waiting.
	limit := ctx
	defer context.AfterFunc(limit, func() {
		command.tell(Message{Kind: TimeUp, Search: s.name, Result: Result{Verdict: Incomplete, Reason: whyStopped(limit)}})
	})()
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	if over := command.join(s.name, abandon); over != nil {
		return *over
	}
	mine := search(ctx, s.claim)
	return *command.ask(Message{Kind: LeaveSearch, Search: s.name, Result: mine, Units: s.units}).Result
}

// claim is asked about each unit in turn.
func (s *share) claim(unit int) bool {
	s.units++
	if s.shards > 0 && unit%s.shards != s.shard {
		return false
	}
	if !s.workers {
		return true
	}
	n := s.inShard
	s.inShard++
	if n >= s.held.end {
		// Everything before n has been handed out, so the reply is not behind it.
		if time.Since(s.asked) < claimWorth {
			s.take = min(2*s.take, largestTake)
		} else {
			s.take = max(s.take/2, 1)
		}
		s.held.first = command.ask(Message{Kind: ClaimUnits, Search: s.name, Units: s.take}).First
		s.held.end, s.asked = s.held.first+s.take, time.Now()
	}
	return n >= s.held.first
}
