package sim

import (
	"context"
	"errors"
	"math/rand/v2"
	"unsafe"

	"github.com/viewfront/viewfront/internal/engine/graph"
	"github.com/viewfront/viewfront/internal/engine/search"
	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A sprint is a sample of a test that is too long for a graph. Its threads take turns on real
// memory, and nothing is recorded: a failure is explained by running the same plan again.
// So it is sequentially consistent, no timer is early, and no loop is known to be waiting.
type sprint struct {
	plan
	run  *Run
	dice *rand.Rand

	// A thread's steps are numbered by steps, which counts those of all threads.
	steps     int
	turnBegan int
	turnEnds  int
	ready     []graph.Thread
	sleepers
	pacing
	order    order
	spot     *spotlight // set in the run that explains a failure
	finished int        // the step at which main ended, or 0

	mainPhase, longestWait int // in which main last ran, and the most that it has waited for others
}

// A plan decides all of a sprint.
type plan struct {
	seed int
	calm int // see pacing
}

const (
	mostSprintSteps = 200_000_000
	mostSprintHeap  = 3 << 30
)

const (
	longestTurn = 1 << 11
	// greedySteps bounds greed, since a thread that spins would waste it all.
	greedySteps = 1 << 21
)

// A grain is how many turns in 64 are short, which shows more and costs more, and whether a
// thread mostly gets the next turn too, which lets it get far ahead. A seed picks one.
var grains = [...]struct {
	short  int
	greedy bool
}{{1, false}, {0, true}, {16, false}, {60, false}}

var errHeap = errors.New("one execution took more than 3 GiB of the simulator's memory")

// runSprint runs one execution. It leaves the threads as they stand, for the caller to describe.
func (r *Run) runSprint(ctx context.Context, p plan, spot *spotlight) error {
	s := &sprint{plan: p, run: r, dice: rand.New(rand.NewPCG(uint64(p.seed), 0)), spot: spot}
	program{r}.Start(new(graph.Graph))
	r.unwind()
	r.sprint, s.naps, s.passAt = s, make([]int, 1), s.patience()
	r.restart()
	r.spoiled, r.spawned = true, true
	defer s.end()
	for t := r.live[0]; ; {
		if s.afterTurn(t); r.err != nil {
			return r.err
		}
		if r.idling.excused && !r.idling.longAfter {
			return search.ErrDiscard
		}
		if err := s.checkLimits(ctx, t); err != nil {
			return err
		}
		if !s.passTime() {
			return s.conclude()
		}
		t = s.pick(t)
		s.beginTurn(t)
		t.resume()
	}
}

func (s *sprint) checkLimits(ctx context.Context, latest *Thread) error {
	switch {
	case s.steps > mostSprintSteps:
		return &search.StepLimitError{Thread: latest.id, Limit: mostSprintSteps}
	case s.run.lessons.ticks == trying && s.run.phase-s.mainPhase > mostTried:
		return errTried
	case gate.Hooks.HeapSize() > mostSprintHeap:
		return errHeap
	case ctx.Err() != nil:
		return context.Cause(ctx)
	}
	return nil
}

func (s *sprint) conclude() error {
	r := s.run
	if err := r.stuck(); err != nil {
		return err
	}
	r.judgeBy(r.onComplete)
	return r.err
}

func (s *sprint) end() {
	s.run.live[0].local.Next = gate.Hooks.Next
	carriers.free = carriers.free[:0]
}

func (s *sprint) pick(latest *Thread) *Thread {
	i, last := s.dice.IntN(len(s.ready)), len(s.ready)-1
	if grains[s.seed%len(grains)].greedy && s.steps < greedySteps && s.ready[last] == latest.id && !latest.op.Yield && s.dice.IntN(1024) != 0 {
		i = last
	}
	t := s.run.threads[s.ready[i]]
	s.ready[i], s.ready = s.ready[last], s.ready[:last]
	return t
}

func (s *sprint) beginTurn(t *Thread) {
	length := longestTurn
	if s.dice.IntN(64) < grains[s.seed%len(grains)].short {
		length = 8
	}
	s.turnBegan, s.turnEnds, s.reads = s.steps, s.steps+1+s.dice.IntN(length), s.reads[:0]
	// All threads allocate from main's room, since a crowd's own would be mostly empty.
	t.local.Next, t.local.End = gate.Hooks.Next, gate.Hooks.End
	t.stirred, t.loop.novel = true, true
	if t.number == 0 {
		if !t.alarm.set() {
			s.longestWait = max(s.longestWait, s.run.phase-s.mainPhase)
		}
		s.mainRan, s.mainPhase = s.run.clock.floor, s.run.phase
	}
	if !t.started {
		s.step(t)
	}
}

// afterTurn takes the last step of a thread whose code has ended.
func (s *sprint) afterTurn(t *Thread) {
	t.Entangle() // subtests are told apart by their rooms
	if t.op.Kind != graph.Signal || t.op.Value != ending {
		return
	}
	s.step(t)
	t.op = graph.Op{Kind: graph.Done}
	if t.number == 0 {
		s.finished = s.steps
	}
	if t.adoptee.coro == nil {
		carriers.free = append(carriers.free, t.carrier)
	}
}

// perform returns once t.op has happened.
func (s *sprint) perform(t *Thread) {
	if t.op.Kind == graph.Block {
		s.block(t)
	} else if s.steps >= s.turnEnds || t.op.Yield {
		s.ready = append(s.ready, t.id)
		t.suspend()
	}
	for !s.step(t) {
		s.await(t)
	}
	if t.run.err != nil {
		t.stop(nil)
	}
}

// step carries out t.op, and reports false if t must wait and try again.
func (s *sprint) step(t *Thread) bool {
	if s.tick(t); s.spot != nil {
		s.spot.aim(t)
	}
	op := &t.op
	switch op.Kind {
	case graph.Read, graph.Write:
		return s.access(t)
	case graph.Sync:
		s.order.learn(t.id, graph.Thread(op.Value), int32(op.Operand)+1)
	case graph.Choose:
		t.result.word = s.choose(op)
	case graph.Spawn:
		t.result.word = uint64(len(s.naps))
		s.ready, s.naps = append(s.ready, graph.Thread(len(s.naps))), append(s.naps, 0)
	}
	if s.run.tracer != nil {
		s.spot.show(t, value{}, false)
	}
	return true
}

func (s *sprint) access(t *Thread) bool {
	op, a := &t.op, &t.access
	address, order := uintptr(a.address), op.Order
	var before value
	if s.run.tracer != nil {
		before = read(a.address, a.shape)
	}
	succeeded, wrote := t.accessDirectly()
	if !succeeded {
		order = op.FailOrder
	}
	if s.run.tracer != nil {
		s.spot.show(t, before, succeeded)
	}
	if wrote {
		s.wakeWatchers(address)
	} else {
		s.reads = append(s.reads, sighting{address, s.steps})
	}
	if order != Serial {
		kind := AtomicRead
		if wrote {
			kind = AtomicWrite
		}
		t.countShown()
		if earlier := s.check(t, address, a.shape.size(), int32(t.steps-1), kind, true, op.Kind == graph.Read); earlier != nil {
			t.halt(t.race(earlier))
		}
	}
	return succeeded || !op.Wait
}

// loads is a short cut through all that a load does but read, for one that is in no way special.
func (s *sprint) loads(t *Thread, p unsafe.Pointer, size uintptr, o Order) bool {
	if o != SeqCst || s.steps >= s.turnEnds || s.pausing || t.inside || s.spot != nil || p == nil {
		return false
	}
	entry := t.Enter()
	t.accesses++
	raced := s.check(t, uintptr(p), size, int32(s.steps), AtomicRead, true, true) != nil
	if raced {
		t.accesses--
	} else {
		s.tick(t)
		s.reads = append(s.reads, sighting{uintptr(p), s.steps})
	}
	entry.Leave()
	return !raced
}

func (s *sprint) tick(t *Thread) {
	s.steps++
	s.run.clock.floor++
	t.steps, t.unseen, t.allocatedTo = s.steps, 0, gate.Hooks.Next
}

func (s *sprint) choose(op *graph.Op) uint64 {
	switch {
	case op.Forced, op.Rare: // a plan has no lessons
		return 0
	case op.Expected > 1 && s.dice.IntN(2) == 0:
		return s.dice.Uint64N(op.Expected)
	}
	return s.dice.Uint64N(op.Operand)
}
