package sync

import (
	"unsafe"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
	"github.com/viewfront/viewfront/internal/sim"
)

// Map is a simulated sync.Map. Each key has an atomic cell, so a write happens
// before the reads that see it, and different keys are independent.
type Map struct {
	slots  map[any]*slot // made on demand, in whatever order
	count  uint32        // a cell: the length of listed
	listed []*slot       // those that have been written, perhaps twice over
}

type slot struct {
	key     any
	current unsafe.Pointer // a cell: a *content, or nil before the first write
}

type content struct {
	value   any
	present bool
}

func (m *Map) slot(key any) *slot {
	if m.slots[key] == nil {
		if m.slots == nil {
			m.slots = map[any]*slot{}
		}
		s := &slot{key: key}
		m.slots[key] = s
		return s
	}
	return m.slots[key]
}

func contentAt(p unsafe.Pointer) content {
	if p == nil {
		return content{}
	}
	return *(*content)(p)
}

// update atomically replaces a key's content if that satisfies wanted, and returns the old one.
func (m *Map) update(name string, key any, wanted func(content) bool, next content) (old content, replaced bool) {
	g, s := rt.Current(), m.slot(key)
	defer g.Begin("Map." + name).End()
	for {
		p := sim.LoadPointer(g.Thread, &s.current, sim.SeqCst)
		if old = contentAt(p); !wanted(old) {
			return old, false
		}
		m.prepare(g, s, p)
		if sim.CompareAndSwapPointer(g.Thread, &s.current, p, unsafe.Pointer(&next), sim.SeqCst, sim.Serial) {
			return old, true
		}
	}
}

// prepare lists a slot before its first write, so that Range will find it.
func (m *Map) prepare(g *rt.Goroutine, s *slot, current unsafe.Pointer) {
	if g.Progress(); current == nil {
		sim.Add(g.Thread, &m.count, 1, sim.Serial)
		m.listed = append(m.listed, s)
	}
}

// Load returns the value for a key.
func (m *Map) Load(key any) (value any, ok bool) {
	old, _ := m.update("Load", key, func(content) bool { return false }, content{})
	return old.value, old.present
}

// Store sets the value for a key.
func (m *Map) Store(key, value any) {
	g, s := rt.Current(), m.slot(key)
	defer g.Begin("Map.Store").End()
	m.prepare(g, s, sim.LoadPointer(g.Thread, &s.current, sim.Serial))
	sim.StorePointer(g.Thread, &s.current, unsafe.Pointer(&content{value, true}), sim.SeqCst)
}

// Swap sets the value for a key, and returns the previous one.
func (m *Map) Swap(key, value any) (previous any, loaded bool) {
	old, _ := m.update("Swap", key, func(content) bool { return true }, content{value, true})
	return old.value, old.present
}

// LoadOrStore returns the value for a key, after storing the given one if there is none.
func (m *Map) LoadOrStore(key, value any) (actual any, loaded bool) {
	if old, _ := m.update("LoadOrStore", key, func(c content) bool { return !c.present }, content{value, true}); old.present {
		return old.value, true
	}
	return value, false
}

// LoadAndDelete deletes a key, and returns its value.
func (m *Map) LoadAndDelete(key any) (value any, loaded bool) {
	old, _ := m.update("LoadAndDelete", key, func(c content) bool { return c.present }, content{})
	return old.value, old.present
}

// Delete deletes a key.
func (m *Map) Delete(key any) { m.erase(rt.Current(), m.slot(key)) }

// erase deletes without reading, which would synchronise.
func (m *Map) erase(g *rt.Goroutine, s *slot) {
	defer g.Begin("Map.Delete").End()
	if contentAt(sim.LoadPointer(g.Thread, &s.current, sim.Serial)).present {
		g.Progress()
		sim.StorePointer(g.Thread, &s.current, unsafe.Pointer(new(content)), sim.SeqCst)
	}
}

// CompareAndSwap sets the value for a key if it is old.
func (m *Map) CompareAndSwap(key, old, new any) (swapped bool) {
	_, swapped = m.update("CompareAndSwap", key, func(c content) bool { return c.present && c.value == old }, content{new, true})
	return swapped
}

// CompareAndDelete deletes a key if its value is old.
func (m *Map) CompareAndDelete(key, old any) (deleted bool) {
	_, deleted = m.update("CompareAndDelete", key, func(c content) bool { return c.present && c.value == old }, content{})
	return deleted
}

// Range calls f for each key and value until it reports false. It is no snapshot.
func (m *Map) Range(f func(key, value any) bool) {
	for _, s := range m.written(rt.Current()) {
		if value, ok := m.Load(s.key); ok && !f(s.key, value) {
			return
		}
	}
}

// Clear deletes every key.
func (m *Map) Clear() {
	g := rt.Current()
	for _, s := range m.written(g) {
		m.erase(g, s)
	}
}

func (m *Map) written(g *rt.Goroutine) (slots []*slot) {
	defer g.Begin("Map.Range").End()
	n := sim.Load(g.Thread, &m.count, sim.Serial)
	seen := map[*slot]bool{}
	for _, s := range m.listed[:n] {
		if !seen[s] {
			seen[s], slots = true, append(slots, s)
		}
	}
	return slots
}
