package graph

// allocate makes the record of t's next event, which inherits t's clocks.
func (g *Graph) allocate(t Thread, op *Op) ID {
	id := ID(len(g.events))
	g.events = extend(g.events)
	g.serial++
	e := &g.events[id]
	*e = Event{}
	e.Op, e.success = *op, op.Order
	e.Thread, e.Stamp, e.Serial, e.clockTop = t, id, g.serial, int32(len(g.clocks))
	e.From, e.head, e.fence, e.revisited, e.follower = None, None, None, None, None
	if t != NoThread {
		if last := g.Last(t); last != None {
			p := &g.events[last]
			e.Index, e.hb, e.porf, e.fence = p.Index+1, p.hb, p.porf, p.fence
		}
		if op.After != 0 {
			cause := &g.events[op.After]
			e.porf = g.include(e.porf, cause, cause.porf)
		}
	}
	return id
}

// AddRead adds a read by t of the given write.
func (g *Graph) AddRead(t Thread, op *Op, write ID) ID { return g.addRead(t, op, write, false) }

// AddConfirmation is AddRead for a comparison that may succeed only on the write that t has just loaded.
func (g *Graph) AddConfirmation(t Thread, op *Op, write ID) ID { return g.addRead(t, op, write, true) }

func (g *Graph) addRead(t Thread, op *Op, write ID, confirms bool) ID {
	id := g.allocate(t, op)
	e, w := &g.events[id], &g.events[write]
	e.From, e.Value = write, w.Value
	switch {
	case !e.Succeeds(w.Value):
		e.Order = e.FailOrder
		if e.Wait {
			e.Next, e.Awaited = Block, e.Index
		}
	case confirms && write != g.events[g.Last(t)].From:
		e.Order, e.Echo, e.Next, e.Awaited = e.FailOrder, true, Block, e.Index-1
	}
	e.Confirms, e.Sealed = confirms, confirms && g.Last(t) == id-1
	if w.Thread != t && w.Thread != NoThread {
		e.porf = g.include(e.porf, w, w.porf)
	}
	if e.Order.Acquires() {
		g.acquire(e, w)
	}
	e.slot = g.slot(e.Loc, t)
	g.attach(id)
	return id
}

// AddWrite adds a write by t at the given position in modification order.
func (g *Graph) AddWrite(t Thread, op *Op, position int) ID {
	id := g.allocate(t, op)
	e := &g.events[id]
	e.position, e.slot = int32(position), g.slot(e.Loc, t)
	if writes := g.locations[e.Loc].writes; !e.Exclusive {
		e.racing = position < len(writes) || !g.Causes(writes[position-1], id)
	}
	if e.Order.carriesViews() {
		e.head = g.releaseHead(id)
	}
	// A write that both acquired and releases has the chain in its own clock.
	if e.Exclusive && e.Order != AcqRel && e.Order != SeqCst {
		source := &g.events[g.events[g.Last(t)].From]
		e.carried = source.carried
		if source.head != None {
			head := &g.events[source.head]
			e.carried = g.include(e.carried, head, head.hb)
		}
	}
	g.attach(id)
	return id
}

// releaseHead returns the thread's latest release that covers the write id: the
// write itself, a fence, or an earlier write to the same location, since a
// release sequence continues through its own thread's stores.
func (g *Graph) releaseHead(id ID) ID {
	e := &g.events[id]
	if e.Order.Releases() {
		return id
	}
	own := g.locations[e.Loc].users[e.slot].Events
	for i := len(own) - 1; i >= 0; i-- {
		if w := &g.events[own[i]]; w.Kind == Write && w.Order.carriesViews() {
			return max(e.fence, w.head) // of two non-reads, the later has the higher ID
		}
	}
	return e.fence
}

// PendingWrite reports whether t's latest event is the read of an update, and
// if so fills in the write that completes it.
func (g *Graph) PendingWrite(t Thread, write *Op) bool {
	last := g.Last(t)
	if last == None {
		return false
	}
	r := &g.events[last]
	if r.Kind != Read || !r.Updates(r.Value) {
		return false
	}
	*write = Op{Kind: Write, Order: r.Order, Exclusive: true, Loc: r.Loc, Value: r.Result(r.Value)}
	return true
}

// AddLocal adds an event that touches no location. A Choose has its Value set.
func (g *Graph) AddLocal(t Thread, op *Op) ID {
	id := g.allocate(t, op)
	e := &g.events[id]
	e.Loc = NoLoc
	switch e.Kind {
	case Fence:
		g.addFence(id)
	case Spawn:
		e.Value = uint64(g.nextChild(t))
	case Sync:
		g.follow(id, g.threads[e.Value].events[e.Operand])
	case Join:
		g.follow(id, g.Last(Thread(e.Value)))
	case Wake:
		if e.Operand > 0 {
			e.From = g.threads[e.Value].events[e.Operand-1]
			cause := &g.events[e.From]
			e.porf = g.include(e.porf, cause, cause.porf)
		}
	}
	g.attach(id)
	return id
}

func (g *Graph) addFence(id ID) {
	e := &g.events[id]
	if e.Order.Releases() {
		e.fence = id
	}
	if !e.Order.Acquires() {
		return
	}
	events := g.threads[e.Thread].events
	for i := len(events) - 1; i >= 0; i-- {
		p := &g.events[events[i]]
		if p.Kind == Fence && p.Order.Acquires() {
			break
		}
		if p.Kind == Read && p.Order.carriesViews() && !p.Order.Acquires() {
			g.acquire(e, &g.events[p.From])
		}
	}
}

func (g *Graph) follow(id, source ID) {
	e, s := &g.events[id], &g.events[source]
	e.From, e.sibling, s.follower = source, s.follower, id
	if s.Thread != e.Thread {
		e.hb = g.include(e.hb, s, s.hb)
		e.porf = g.include(e.porf, s, s.porf)
	}
}

// Pop takes back the latest event or location.
func (g *Graph) Pop() {
	id := ID(len(g.events) - 1)
	e := &g.events[id]
	if e.Thread == NoThread {
		g.locations = g.locations[:e.Loc]
	} else {
		g.detach(id)
	}
	if e.Kind == Sync || e.Kind == Join {
		g.events[e.From].follower = e.sibling
	}
	g.clocks = g.clocks[:e.clockTop]
	g.events = g.events[:id]
}

// PopTo pops until IDs returns n.
func (g *Graph) PopTo(n int) {
	for len(g.events) > n {
		g.Pop()
	}
}

func (g *Graph) slot(l Loc, t Thread) int32 {
	loc := &g.locations[l]
	for i := len(loc.users) - 1; i >= 0; i-- {
		if loc.users[i].Thread == t {
			return int32(i)
		}
	}
	loc.users = extend(loc.users)
	user := &loc.users[len(loc.users)-1]
	user.Thread, user.Events = t, user.Events[:0]
	return int32(len(loc.users) - 1)
}

// attach enters an event in its thread's and its location's lists.
func (g *Graph) attach(id ID) {
	e := &g.events[id]
	th := &g.threads[e.Thread]
	th.events = append(th.events, id)
	g.tally(e, 1)
	if !e.IsAccess() {
		return
	}
	loc := &g.locations[e.Loc]
	user := &loc.users[e.slot]
	user.Events = append(user.Events, id)
	if e.Kind == Write {
		loc.writes = append(loc.writes, id)
		writes := loc.writes
		for i := int32(len(writes) - 1); i > e.position; i-- {
			writes[i] = writes[i-1]
			g.events[writes[i]].position = i
		}
		writes[e.position] = id
	}
}

// detach undoes attach, for the last event of a thread.
func (g *Graph) detach(id ID) {
	e := &g.events[id]
	th := &g.threads[e.Thread]
	th.events = th.events[:e.Index]
	g.tally(e, -1)
	g.removals++
	if !e.IsAccess() {
		return
	}
	loc := &g.locations[e.Loc]
	user := &loc.users[e.slot]
	user.Events = user.Events[:len(user.Events)-1]
	if e.Kind == Write {
		writes := loc.writes
		for i := e.position; int(i) < len(writes)-1; i++ {
			writes[i] = writes[i+1]
			g.events[writes[i]].position = i
		}
		loc.writes = loc.writes[:len(writes)-1]
	}
}

func (g *Graph) tally(e *Event, delta int) {
	g.size += delta
	switch {
	case e.Order.Total():
		g.total += delta
	case e.IsAccess():
		g.weak += delta
	case e.Kind == Spawn:
		g.threads[e.Thread].spawned += delta
		g.threads[e.Value].active = delta > 0
	}
}
