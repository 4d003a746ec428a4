package builtin

import (
	"cmp"
	"reflect"
	"slices"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// A collection comes only when the program asks for one, and waits until no thread can
// move. It clears weak pointers, and starts finalizers and cleanups.
type collector struct {
	weak     map[unsafe.Pointer]*weakHandle
	wills    map[unsafe.Pointer]will // a finalizer by its object, and a cleanup by its argument's box
	watchOld bool                    // an object from before the execution is among theirs

	cleared   int // weak pointers
	listening bool
	waiting   []*goroutine
	due       map[*goroutine][]will
	standing  []sim.Token // of every thread, at the latest collection
}

const collections = "collections"

type weakHandle struct{ target unsafe.Pointer }

// A will is a call to make once an object is garbage.
type will struct {
	object             unsafe.Pointer
	function, argument any // a cleanup's argument is in a box
	isCleanup          bool
}

// dataOf returns the pointer that an interface holds.
func dataOf(value any) unsafe.Pointer { return (*[2]unsafe.Pointer)(unsafe.Pointer(&value))[1] }

func (c *collector) watch(g *goroutine, p unsafe.Pointer) {
	g.Bounded(collections)
	if c.weak == nil {
		c.weak, c.wills = map[unsafe.Pointer]*weakHandle{}, map[unsafe.Pointer]will{}
	}
	_, _, old := gate.Hooks.Extent(uintptr(p))
	c.watchOld = c.watchOld || old
}

func makeWeak(p unsafe.Pointer) unsafe.Pointer {
	g, entry := enter()
	defer entry.Leave()
	c := &execution.collector
	if c.watch(g, p); c.weak[p] == nil {
		c.weak[p] = &weakHandle{p}
	}
	return unsafe.Pointer(c.weak[p])
}

func setFinalizer(object, f any) {
	setWill(dataOf(object), will{dataOf(object), f, object, false})
}

func setCleanup(object unsafe.Pointer, f, box any) { setWill(dataOf(box), will{object, f, box, true}) }

// setWill leaves out the library's own, which only close what the simulator has opened.
func setWill(key unsafe.Pointer, w will) {
	g, entry := enter()
	defer entry.Leave()
	c := &execution.collector
	if w.function == nil {
		delete(c.wills, key)
	} else if _, actor := site.Caller(); actor == site.User {
		c.watch(g, w.object)
		c.wills[key] = w
	}
}

func collect() {
	g, entry := enter()
	defer entry.Leave()
	c := &execution.collector
	if lists := g.Run().ListsObjects(); !lists || !g.Recall(sim.Collects) {
		if c.weak != nil && !lists {
			g.Refuse("a test this long has a finalizer or a weak pointer, and the simulator cannot tell what is garbage: runtime.GC is called")
		} else if c.weak != nil {
			g.Learn(sim.Collects)
		}
		g.Yield()
		return
	}
	g.LoopPoint(0)
	g.Entangle()
	defer g.Begin("runtime.GC").End()
	if r := g.Run(); !c.listening {
		c.listening, c.due = true, map[*goroutine][]will{}
		r.OnIdle(func() bool { return c.collect(r) })
	}
	g.Waits(sim.Wait{State: "runnable"})
	cleared := c.cleared
	for c.waiting = append(c.waiting, g); slices.Contains(c.waiting, g); {
		g.Block(g.Point(), "the other goroutines to stand still")
	}
	if c.cleared != cleared {
		g.Progress()
	}
	if c.watchOld {
		g.Refuse("an object from before the test has a finalizer or a weak pointer, and the simulator cannot tell whether it is garbage: runtime.GC is called")
	}
	// Finalizers run one after another, and cleanups side by side.
	var finalizers []will
	for _, w := range c.due[g] {
		if w.isCleanup {
			g.execute(c.standing, w)
		} else {
			finalizers = append(finalizers, w)
		}
	}
	if delete(c.due, g); len(finalizers) > 0 {
		g.execute(c.standing, finalizers...)
	}
}

// collect is called when no thread can move, and reports whether one was waiting for that.
func (c *collector) collect(r *sim.Run) bool {
	if len(c.waiting) == 0 {
		return false
	}
	heir := slices.MinFunc(c.waiting, func(a, b *goroutine) int { return byID(a.Thread, b.Thread) })
	c.waiting, c.standing = nil, nil
	reach := r.Reach(heldBy)
	for _, t := range slices.SortedFunc(slices.Values(r.Threads()), byID) {
		c.standing = append(c.standing, t.Standing())
		if g, ok := t.Local.(*goroutine); ok && !t.Ended() {
			reach.Add(g.calls...)
		}
	}
	for _, w := range c.wills {
		if reach.Add(dataOf(w.function)); w.isCleanup {
			reach.Add(dataOf(w.argument))
		} else {
			reach.AddFrom(w.object)
		}
	}
	for p, handle := range c.weak {
		if !reach.Has(p) {
			handle.target = nil
			c.cleared++
			delete(c.weak, p)
		}
	}
	var due []will
	for key, w := range c.wills {
		if !reach.Has(w.object) && (!w.isCleanup || c.wills[w.object].function == nil) {
			due = append(due, w)
			defer delete(c.wills, key)
		}
	}
	slices.SortFunc(due, func(a, b will) int { return cmp.Compare(uintptr(dataOf(a.argument)), uintptr(dataOf(b.argument))) })
	c.due[heir] = due
	return true
}

// byID is an order that does not depend on the schedule.
func byID(a, b *sim.Thread) int { return cmp.Compare(a.GoroutineID(), b.GoroutineID()) }

// heldBy returns the values that the simulator keeps for a channel, a timer or a pool.
func heldBy(companion any) (values []unsafe.Pointer) {
	switch c := companion.(type) {
	case *channel:
		for ticket := c.receiving.tickets; ticket < c.sending.tickets; ticket++ {
			words := gate.Hooks.Channel(c.name).ElemSize / unsafe.Sizeof(c.name)
			values = append(values, unsafe.Slice((*unsafe.Pointer)(c.slot(ticket).value), words)...)
		}
	case *timer:
		values = append(values, dataOf(c.Arg))
	case *pool:
		for _, item := range c.items {
			values = append(values, dataOf(item.value))
		}
	}
	return values
}

// execute starts a goroutine of the runtime's that makes some calls, after all that the threads had done.
func (g *goroutine) execute(after []sim.Token, wills ...will) {
	bubble := g.bubble
	g.bubble, g.hidden = nil, true
	thread := g.Go(func() {
		for _, token := range after {
			sim.Running().Sync(token)
		}
		for _, w := range wills {
			argument := reflect.ValueOf(w.argument)
			if w.isCleanup {
				argument = argument.Elem().Field(0)
			}
			reflect.ValueOf(w.function).Call([]reflect.Value{argument})
		}
	})
	g.bubble, g.hidden = bubble, false
	for _, w := range wills {
		heir := goroutineOf(thread)
		heir.calls = append(heir.calls, dataOf(w.function), dataOf(w.argument))
	}
	thread.SetName("finalizer")
	thread.SetHidden(true)
}
