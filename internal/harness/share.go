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

// divisible is a search that explores only the units that claim accepts, or all if claim is nil.
type divisible func(ctx context.Context, claim func(int) bool) Result

// oneUnit adapts a search that cannot be divided.
func oneUnit(search func(context.Context) Result) divisible {
	return func(ctx context.Context, claim func(int) bool) Result {
		if claim != nil && !claim(0) {
			return Result{Verdict: Verified} // the best verdict, which leaves the owner's as it is
		}
		return search(ctx)
	}
}

// shards returns the number of shards that divide the check's searches, or 0.
func (c *Check) shards() int {
	if c.settings.Shards < 2 || c.config.judgesWholeSearch() {
		return 0
	}
	return c.settings.Shards
}

// divided runs one stage of the current search. The result covers every
// worker's units, but only this shard's.
func (c *Check) divided(stage string, search divisible) Result {
	return c.dividedAmong(c.shards(), stage, search)
}

func (c *Check) dividedAmong(shards int, stage string, search divisible) Result {
	// Workers keep their own time, so one may skip a stage that another runs.
	// Stages therefore go by name, and not by count.
	ctx := c.ctx
	s := &share{name: fmt.Sprintf("%s/%d/%s", c.place, c.searches, stage), workers: c.settings.Shared, take: 1}
	c.search = s.name
	if shards > 0 {
		// Turning the shards by the name spreads out the searches that have one unit.
		s.shard, s.shards = (c.settings.Shard+ShardOf(s.name, shards))%shards, shards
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
	all := *command.ask(Message{Kind: LeaveSearch, Search: s.name, Result: mine, Units: s.units}).Result
	if all.Verdict == Incomplete && mine.Verdict == Incomplete && c.isAboutTime(all.Reason) && mine.Reason != "interrupted" {
		all.Reason = mine.Reason // a worker that only waited knows less
	}
	return all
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
