package driver

import (
	"slices"
	"sync"

	"github.com/viewfront/viewfront/internal/harness"
)

// searches hands out the units of one test's searches to the processes that
// run it, and merges what they find.
//
// Every process walks through the same units in the same order, exploring those
// that it claims. So once one process has reached the end, every unit has an
// owner, and the search is over when all who have joined have left. Nobody waits
// for a process that has not joined, so subtests may come in any order.
type searches struct {
	mu     sync.Mutex
	byName map[string]*search
	first  *process
	split  bool // more than one process has taken part
	broken bool // a search could not be divided, the processes disagreed about it, or one died in it
}

type search struct {
	unclaimed int
	units     int // as counted by the first process to reach the end, or -1
	result    harness.Result
	active    map[*process]bool
	waiting   []*process
}

func newSearches() *searches { return &searches{byName: map[string]*search{}} }

func (ss *searches) wereSplit() bool {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	return ss.split
}

func (ss *searches) wentWrong() bool {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	return ss.broken
}

// handle answers a message about a search, now or when the search is over.
func (ss *searches) handle(p *process, m harness.Message) {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	if ss.first == nil {
		ss.first = p
	}
	ss.split = ss.split || p != ss.first
	s := ss.byName[m.Search]
	if s == nil {
		s = &search{units: -1, active: map[*process]bool{}}
		ss.byName[m.Search] = s
	}
	switch m.Kind {
	case harness.JoinSearch:
		if s.result.Verdict != "" { // someone has left, so no unit is unclaimed
			s.await(p)
			return
		}
		s.active[p] = true
		p.send(harness.Reply{})
	case harness.ClaimUnits:
		p.send(harness.Reply{First: s.unclaimed})
		s.unclaimed += m.Units
	case harness.TimeUp:
		if slices.Contains(s.waiting, p) { // otherwise p will say so itself when it leaves
			s.leave(p, m.Search, m.Result)
		}
	case harness.LeaveSearch:
		ss.broken = ss.broken || m.Result.Indivisible
		if !m.Result.Stop() {
			if s.units >= 0 && s.units != m.Units {
				ss.broken = true
				m.Result = incomplete("the workers saw different searches, so the test does not do the same in every process")
			}
			s.units = m.Units
		}
		s.leave(p, m.Search, m.Result)
		s.await(p)
	}
}

// exited releases the searches in which p was still at work.
func (ss *searches) exited(p *process) {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	for name, s := range ss.byName {
		if s.active[p] {
			// A worker that was killed for being stuck would be stuck again.
			ss.broken = ss.broken || !p.killed.Load()
			s.leave(p, name, incomplete("a worker ended before it had finished its share"))
			s.await(nil)
		}
	}
}

func incomplete(reason string) harness.Result {
	return harness.Result{Verdict: harness.Incomplete, Reason: reason}
}

func (s *search) leave(p *process, name string, r harness.Result) {
	delete(s.active, p)
	s.result.Add(r)
	if r.Stop() {
		for other := range s.active {
			other.send(harness.Reply{Abandon: name})
		}
	}
}

// await sends p, if it is not nil, the merged result as soon as there is one.
func (s *search) await(p *process) {
	if p != nil {
		s.waiting = append(s.waiting, p)
	}
	if len(s.active) == 0 {
		for _, w := range s.waiting {
			w.send(harness.Reply{Result: &s.result})
		}
		s.waiting = nil
	}
}
