package search_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/engine/graph"
)

// A routine is the code of a thread. It is run from its start for each step, and
// is fed the events that the graph has for it.
type routine func(*cursor)

// A cell names a location. Those with an owner stand for a thread's own allocations.
type cell struct {
	owner  graph.Thread
	number int
}

// toy is a search.Dynamic whose main thread starts families of twins.
type toy struct {
	families []family
	ticks    int // how often time may pass
	// byOutcome tells executions apart only by what a program could see of them. It
	// is for searches that keep different fruitless rounds.
	byOutcome bool
	touches   bool // the program has some
	judge     func(*toy) error

	g       *graph.Graph
	cells   []cell // by location
	wanted  cell
	started map[graph.Thread]routine
	seen    map[string]int // executions
	races   map[string]int // pairs of touches that happens-before leaves unordered
	shapes  map[string]int // executions, whichever twin did what
}

type family struct {
	twins int
	code  routine
}

func (p *toy) Start(g *graph.Graph) {
	p.g, p.seen, p.shapes, p.races = g, map[string]int{}, map[string]int{}, map[string]int{}
	p.started = map[graph.Thread]routine{g.AddThread(): func(c *cursor) {
		for _, f := range p.families {
			for i := range f.twins {
				c.spawn(f.code, i > 0)
			}
		}
	}}
}

func (p *toy) Next(t graph.Thread, op *graph.Op) error {
	if p.touches {
		p.findRaces()
	}
	c := p.run(t)
	*op, p.wanted = c.next, c.wanted
	return nil
}

func (p *toy) run(t graph.Thread) *cursor {
	c := &cursor{toy: p, thread: t, events: p.g.Events(t)}
	if t != 0 {
		parent, index := p.origin(t)
		p.run(parent) // finds t's routine
		c.do(graph.Op{Kind: graph.Sync, Value: uint64(parent), Operand: uint64(index)})
	}
	p.started[t](c)
	c.do(graph.Op{Kind: graph.Done})
	return c
}

// A touch stands for a plain access to the variable that a value picks.
type touch struct {
	instruction
	variable uint64
	after    graph.ID
}

func (p *toy) findRaces() {
	var all []touch
	for _, t := range p.g.Schedule() {
		if p.g.Active(t) {
			all = append(all, p.run(t).touched...)
		}
	}
	before := func(a, b touch) bool {
		e := p.g.Event(a.after)
		return p.g.Event(b.after).Thread == e.Thread || p.g.Seen(b.after, e.Thread) > int(e.Index)+1
	}
	for _, a := range all {
		for _, b := range all {
			if a.variable == b.variable && !before(a, b) && !before(b, a) {
				p.races[fmt.Sprint(a.instruction, b.instruction, a.variable)] = 1
			}
		}
	}
}

func (p *toy) origin(t graph.Thread) (parent graph.Thread, index int) {
	for _, parent := range p.g.Schedule() {
		for i, id := range p.g.Events(parent) {
			if e := p.g.Event(id); e.Kind == graph.Spawn && e.Value == uint64(t) {
				return parent, i
			}
		}
	}
	panic("a thread was never started")
}

func (p *toy) InitialValue(t graph.Thread) uint64 {
	p.Next(t, new(graph.Op))
	p.cells = append(p.cells[:p.g.Locations()], p.wanted)
	return 0
}

func (p *toy) Idle() (bool, error) { return len(p.g.Barriers()) < p.ticks, nil }
func (p *toy) Stuck() error        { return p.Complete() }

func (p *toy) Complete() error {
	var exact, shape []string
	spawns := p.g.Events(0)
	for _, f := range p.families {
		for _, id := range spawns[:f.twins] {
			exact = append(exact, p.describe(graph.Thread(p.g.Event(id).Value)))
		}
		shape, spawns = append(shape, slices.Sorted(slices.Values(exact[len(exact)-f.twins:]))...), spawns[f.twins:]
	}
	for number := range 3 {
		if l := slices.Index(p.cells[:p.g.Locations()], shared(number)); l >= 0 {
			writes := p.g.Writes(graph.Loc(l))
			if v := p.g.Event(writes[len(writes)-1]).Value; v != 0 {
				final := fmt.Sprintf("%c=%d", 'a'+number, v)
				exact, shape = append(exact, final), append(shape, final)
			}
		}
	}
	if key := strings.Join(exact, "|"); !p.byOutcome || p.seen[key] == 0 {
		p.seen[key]++
	}
	p.shapes[strings.Join(shape, "|")]++
	if p.judge != nil {
		return p.judge(p)
	}
	return nil
}

// describe words what t and its descendants did, without naming any thread.
func (p *toy) describe(t graph.Thread) string {
	if p.byOutcome {
		return p.outcome(t)
	}
	var text []byte
	for _, id := range p.g.Events(t) {
		switch e := p.g.Event(id); e.Kind {
		case graph.Read, graph.Write:
			text = append(text, byte('a'+p.cells[e.Loc].number), byte('0'+p.g.Rank(id)))
		case graph.Choose:
			text = append(text, '?', byte('0'+e.Value))
		case graph.Wake:
			text = append(text, '!')
		case graph.Spawn:
			text = fmt.Appendf(text, "(%s)", p.describe(graph.Thread(e.Value)))
		}
	}
	return string(text)
}

// outcome words what t and its descendants learnt outside fruitless rounds, and whether they ended.
func (p *toy) outcome(t graph.Thread) string {
	var words []string
	for _, id := range p.g.Events(t) {
		word := ""
		switch e := p.g.Event(id); e.Kind {
		case graph.Read, graph.Choose:
			word = fmt.Sprint(e.Value, " ")
		case graph.Spawn:
			word = "(" + p.outcome(graph.Thread(e.Value)) + ")"
		}
		if words = append(words, word); p.g.Event(id).Next == graph.Block {
			clear(words[p.g.Event(id).Awaited:])
		}
	}
	if p.g.Event(p.g.Last(t)).Next == graph.Block {
		words = append(words, "blocked")
	}
	return strings.Join(words, "")
}

// A cursor runs a routine up to the first step that is not in the graph. From
// there on it is stopped, and every operation does nothing.
type cursor struct {
	*toy
	thread  graph.Thread
	events  []graph.ID
	at      int
	stopped bool
	next    graph.Op
	wanted  cell
	touched []touch
}

func (c *cursor) touch(in instruction, variable uint64) {
	if !c.stopped {
		c.touched = append(c.touched, touch{in, variable, c.events[c.at-1]})
	}
}

func (c *cursor) do(op graph.Op) uint64 {
	if c.stopped {
		return 0
	}
	if c.at == len(c.events) {
		op.Touched = len(c.touched) > 0 && c.touched[len(c.touched)-1].after == c.events[c.at-1]
		op.Repeats, op.Retry = op.Kind == graph.Read, op.If == graph.IfEqual
		c.stopped, c.next = true, op
		return 0
	}
	e := c.g.Event(c.events[c.at])
	if c.at++; e.Kind == graph.Read && e.Updates(e.Value) {
		c.at++
	}
	return e.Value
}

func (c *cursor) access(x cell, op graph.Op) uint64 {
	if !c.stopped {
		c.wanted, op.Loc = x, graph.Loc(slices.Index(c.cells[:c.g.Locations()], x))
	}
	return c.do(op)
}

func (c *cursor) spawn(code routine, twin bool) {
	if child := c.do(graph.Op{Kind: graph.Spawn, Twin: twin}); !c.stopped {
		c.started[graph.Thread(child)] = code
	}
}

func (c *cursor) load(x cell, o graph.Order) uint64 {
	return c.access(x, graph.Op{Kind: graph.Read, Order: o, FailOrder: o})
}

func (c *cursor) store(x cell, v uint64, o graph.Order) {
	c.access(x, graph.Op{Kind: graph.Write, Order: o, Value: v})
}

func (c *cursor) update(x cell, f graph.Function, v uint64, o graph.Order) uint64 {
	return c.access(x, graph.Op{Kind: graph.Read, Order: o, FailOrder: o, Apply: f, Operand: v})
}

func (c *cursor) compareAndSwap(x cell, old, v uint64, o, failure graph.Order) bool {
	return c.access(x, graph.Op{Kind: graph.Read, Order: o, FailOrder: failure, If: graph.IfEqual, Expected: old, Apply: graph.Set, Operand: v}) == old
}

// await is a compare-and-swap that blocks until it succeeds.
func (c *cursor) await(x cell, old, v uint64, o graph.Order) {
	op := graph.Op{Kind: graph.Read, Order: o, FailOrder: graph.Relaxed, If: graph.IfEqual, Expected: old, Apply: graph.Set, Operand: v, Wait: true}
	c.until(func() bool { return c.access(x, op) == old })
}

// until blocks after each round that reports false.
func (c *cursor) until(round func() bool) {
	for since := c.at; !round() && !c.stopped; since = c.at {
		c.do(graph.Op{Kind: graph.Block, Value: uint64(since)})
	}
}

func shared(number int) cell { return cell{graph.NoThread, number} }

type instruction struct{ kind, cell, value, strength int }

// The kinds of instruction. The last two write in their fruitless rounds.
const (
	load = iota
	store
	add
	compareAndSwap
	tryIncrement
	fence
	swapIfSeen
	choose
	spawn
	ownStore
	yield
	touchLast
	claimAndTouch
	awaitValue
	lock
	unlock
	criticalSection
	retryIncrement
	retryToggle
	retryChecked
	retryTouching
	spinOnCompare
	spinOnOne
	spinOnTwo
	spinOnSwap
	spinAndUndo
	instructionKinds
)

func interpret(code []instruction) routine {
	return func(c *cursor) {
		var last uint64
		for _, in := range code {
			last = in.run(c, last)
		}
	}
}

func (in instruction) run(c *cursor, last uint64) uint64 {
	x, other, v := shared(in.cell), shared(0), uint64(in.value)
	read := []graph.Order{graph.Relaxed, graph.Acquire, graph.SeqCst}[in.strength]
	write := []graph.Order{graph.Relaxed, graph.Release, graph.SeqCst}[in.strength]
	both := []graph.Order{graph.Relaxed, graph.AcqRel, graph.SeqCst}[in.strength]
	failure := []graph.Order{graph.Relaxed, graph.Relaxed, graph.SeqCst}[in.strength]
	switch in.kind {
	case load:
		return c.load(x, read)
	case store:
		c.store(x, (v+last)%3, write)
	case add:
		return c.update(x, graph.Add, 1, both)
	case compareAndSwap:
		c.compareAndSwap(x, v, v+1, both, failure)
	case tryIncrement:
		if last = c.load(x, read); !c.compareAndSwap(x, last, (last+1)%2, both, failure) {
			c.store(other, v, write)
		}
	case fence:
		c.do(graph.Op{Kind: graph.Fence, Order: []graph.Order{graph.Acquire, graph.Release, graph.SeqCst}[in.strength]})
	case swapIfSeen:
		if last != 0 {
			return c.update(x, graph.Set, v, both)
		}
	case choose:
		return c.do(graph.Op{Kind: graph.Choose, Operand: 2})
	case spawn:
		c.spawn(func(c *cursor) { c.update(x, graph.Add, 1, both) }, false)
	case ownStore:
		c.store(cell{c.thread, 9}, v, write)
	case yield:
		c.do(graph.Op{Kind: graph.Signal, Yield: true})
	case touchLast:
		c.touch(in, last)
	case claimAndTouch:
		if c.compareAndSwap(x, v%2, 2, both, failure) {
			c.store(cell{c.thread, 9}, 0, write)
			c.touch(in, v%2)
		}
	case retryTouching:
		c.until(func() bool {
			last = c.load(x, read)
			c.touch(in, last)
			return c.compareAndSwap(x, last, (last+1)%(2+v), both, failure)
		})
	case awaitValue:
		c.await(x, v%2, v, both)
	case lock:
		c.await(x, 0, 1, both)
	case unlock:
		c.store(x, 0, write)
	case criticalSection:
		c.await(x, 0, 1, both)
		c.store(x, 0, write)
	case retryIncrement:
		c.until(func() bool { last = c.load(x, read); return c.compareAndSwap(x, last, last+1, both, failure) })
	case retryToggle:
		c.until(func() bool { last = c.load(x, read); return c.compareAndSwap(x, last, (last+1)%2, both, failure) })
	case retryChecked:
		c.until(func() bool {
			last = c.load(x, read)
			return c.load(other, read) == 2 || c.compareAndSwap(x, last, (last+1)%2, both, failure)
		})
	case spinOnCompare:
		c.until(func() bool { return c.compareAndSwap(x, v%2, 1-v%2, both, failure) })
	case spinOnOne:
		c.until(func() bool { last = c.load(x, read); return last > v%2 })
	case spinOnTwo:
		c.until(func() bool { return c.load(x, read)+c.load(other, read) != 0 })
	case spinOnSwap:
		c.until(func() bool { return c.update(x, graph.Set, 1, both) != 1 })
	case spinAndUndo:
		c.until(func() bool {
			if c.update(x, graph.Add, 8, both)%8 == 0 {
				return true
			}
			c.update(x, graph.Add, 1<<64-8, both)
			return false
		})
	}
	return last
}

// generate makes a program of about size instructions, and describes it.
// It may use the favoured kinds besides those that it draws.
func generate(seed uint64, size int, favoured []int) (p *toy, description string) {
	r := rand.New(rand.NewPCG(seed, 0))
	// A few kinds to a program, so that they meet.
	kinds, cells := append([]int{r.IntN(2)}, favoured...), 1+r.IntN(3)
	for range 1 + r.IntN(4) {
		kinds = append(kinds, r.IntN(instructionKinds))
	}
	p = &toy{ticks: r.IntN(4) / 3}
	for threads := 0; size > 0 && threads < 4; {
		f := family{twins: min([]int{1, 1, 2, 2, 3}[r.IntN(5)], size)}
		var code []instruction
		for n := 1 + r.IntN(3); n > 0 && size >= f.twins; n, size = n-1, size-f.twins {
			in := instruction{kinds[r.IntN(len(kinds))], r.IntN(cells), r.IntN(3), max(0, r.IntN(4)-1)}
			code = append(code, in)
			p.touches = p.touches || in.kind == touchLast || in.kind == claimAndTouch || in.kind == retryTouching
			p.byOutcome = p.byOutcome || in.kind >= spinOnSwap
		}
		f.code, threads = interpret(code), threads+f.twins
		p.families = append(p.families, f)
		description += fmt.Sprintf(" %d×%v", f.twins, code)
	}
	return p, description
}
