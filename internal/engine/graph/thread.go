package graph

import "slices"

// A thread keeps its name across executions: it is the n-th child of its parent.
type thread struct {
	events   []ID
	path     []int32 // child numbers from the root
	children []Thread
	spawned  int // children spawned in the present graph
	active   bool
}

// AddThread adds a thread that exists from the start.
func (g *Graph) AddThread() Thread {
	t := g.newThread([]int32{int32(len(g.threads))})
	g.threads[t].active = true
	return t
}

// Threads returns a bound on thread names. Threads that have not been spawned
// in this execution have no events.
func (g *Graph) Threads() int { return len(g.threads) }

// Active reports whether t exists in this execution.
func (g *Graph) Active(t Thread) bool { return g.threads[t].active }

// Schedule lists the threads, parents before their children, in an order that
// does not depend on which executions were seen before.
func (g *Graph) Schedule() []Thread { return g.schedule }

func (g *Graph) newThread(path []int32) Thread {
	t := Thread(len(g.threads))
	g.threads = append(g.threads, thread{path: path})
	at, _ := slices.BinarySearchFunc(g.schedule, path, func(u Thread, path []int32) int {
		return slices.Compare(g.threads[u].path, path)
	})
	g.schedule = slices.Insert(g.schedule, at, t)
	return t
}

// SkipSerial returns the first of t's events from index on, in the direction step, that is
// not a Serial access, or nil. Such accesses may lie between the starts of twins.
func (g *Graph) SkipSerial(t Thread, index, step int32) *Event {
	for events := g.threads[t].events; index >= 0 && int(index) < len(events); index += step {
		if e := &g.events[events[index]]; e.Order != Serial {
			return e
		}
	}
	return nil
}

// nextChild names the thread that parent's next Spawn starts.
func (g *Graph) nextChild(parent Thread) Thread {
	p := &g.threads[parent]
	n := p.spawned
	if n == len(p.children) {
		child := g.newThread(append(slices.Clip(p.path), int32(n)))
		p = &g.threads[parent]
		p.children = append(p.children, child)
	}
	return p.children[n]
}
