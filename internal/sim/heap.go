package sim

import (
	"fmt"
	"reflect"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/arena"
	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/site"
)

// What the hooks report of ordinary memory: allocations, reads and writes. Memory is
// either fresh, in the arena, or old, from before the execution.

const (
	// Plain accesses are looked at for a waiting loop in bursts, since that is dear.
	burstEvery = 1 << 12
	burst      = 48
	// yieldEvery is after how many of them a thread lets the others go on.
	yieldEvery = 1 << 18
	// mostTraced bounds the ordinary accesses that a trace keeps, besides those that race.
	mostTraced = 20_000
	// largestUnsized is the size of a slice.
	largestUnsized = 3 * unsafe.Sizeof(uintptr(0))
)

func accessHook(address, size, pc uintptr, how uint8) {
	h := &gate.Hooks
	t, goroutine := hooked.running, h.Simulated
	h.Simulated = 0
	s := site.At(pc)
	if owner := s.Owner; owner != site.Simulator {
		extent := size
		if how&gate.Unsized != 0 {
			size, extent = max(1, s.AccessSize()), largestUnsized
		}
		t.inside = true
		if sprint := t.run.sprint; owner != site.Harness && (sprint == nil || !sprint.touches(t, address, size, how&gate.Writes != 0)) {
			t.checkOrdinary(address, size, how, s.Actor)
		}
		if how&(gate.Writes|gate.Annotation) == gate.Writes {
			t.beginWrite(address, extent, how&gate.Unsized != 0, owner != site.Harness)
		}
		t.inside = false
	}
	h.Simulated = goroutine
}

func (t *Thread) checkOrdinary(address, size uintptr, how uint8, actor site.Owner) {
	if t.unseen++; t.unseen >= burstEvery && t.unseen%burstEvery < burst && how&gate.Preemptible != 0 {
		t.busy(address)
	}
	kind := PlainRead
	if how&gate.Writes != 0 {
		kind = PlainWrite
		t.changes(address)
	}
	Uses(address, size, kind == PlainWrite)
	if r := t.run; r.spawned || r.tracer != nil {
		t.touch(address, size, kind, actor == site.User)
	} else if kind == PlainWrite && r.memory.inUse() {
		r.shadow.overwrite(r, address, size)
	}
	if kind == PlainWrite && actor == site.User && !arena.Contains(address) {
		t.run.shadow.old.enter(address&^(granule-1), nil).byUser = true
	}
}

// busy is called now and then in a thread that makes no step.
func (t *Thread) busy(address uintptr) {
	t.settleWrite()
	if t.unseen >= yieldEvery {
		t.pace()
		t.yieldStep()
		return
	}
	t.loopPoint(uint64(address))
}

// room is the chunks of the arena that a thread has taken.
type room struct {
	chunk  *arena.Chunk
	chunks int
}

func refillHook(size uintptr) unsafe.Pointer {
	t := Running()
	if t.run.Keep {
		return nil
	}
	defer t.Enter().Leave()
	local := &gate.Hooks.Local
	if t.run.sprint != nil {
		t = t.run.live[0]
	}
	if t.room.chunk != nil {
		t.room.chunk.Used = local.Next
	}
	chunk, err := arena.Take(t.lineage, t.room.chunks, size)
	if err != nil {
		t.stop(fmt.Errorf("%w%s", err, where(callers())))
	}
	t.room = room{chunk, t.room.chunks + 1}
	local.Next, local.End = chunk.Start+size, chunk.End
	t.loop.changeChunk(chunk.Start, chunk.End)
	t.private = chunk.Start
	if t.scope != nil {
		t.scope.memory = append(t.scope.memory, extent{chunk.Start, chunk.End})
	}
	return unsafe.Pointer(arena.At[byte](chunk.Start))
}

func allocatedHook(p unsafe.Pointer, size uintptr, abiType unsafe.Pointer) {
	t := Running()
	defer t.Enter().Leave()
	if arena.Contains(uintptr(p)) {
		t.run.objects = append(t.run.objects, object{extent: extent{uintptr(p), uintptr(p) + size}, pointers: abiType != nil})
	}
	if abiType == nil || !t.Tracing() {
		return
	}
	typ, count := typeOf(abiType), -1
	if typ.Size() == 0 {
		return
	}
	if n := int(size / typ.Size()); n != 1 {
		count = n
	}
	if _, actor := site.Caller(); actor == site.User {
		t.Allocated(p, typ, count)
	}
}

func changingHook(p unsafe.Pointer, size uintptr) {
	t := Running()
	defer t.Enter().Leave()
	if size != 0 {
		t.changes(uintptr(p))
		if isOldHook(p) { // the write may come after other hooks
			t.run.undo.saveAll(t.run, uintptr(p), size)
		}
		t.beginWrite(uintptr(p), size, false, true)
	}
}

func isOldHook(p unsafe.Pointer) bool { return !arena.Contains(uintptr(p)) && !Running().run.Keep }

// mapWriteHook has an old map copied when it is first written, so that only its header
// needs putting back.
func mapWriteHook(header unsafe.Pointer, size uintptr) (copyFirst bool) {
	t := Running()
	defer t.Enter().Leave()
	if _, actor := site.Caller(); actor != site.Harness {
		t.loop.changed(uintptr(header))
		t.changes(uintptr(header))
	}
	if !isOldHook(header) {
		return false
	}
	return t.run.undo.saveAll(t.run, uintptr(header), size)
}

// Put writes a word of one of package sync's objects, as part of an operation on it.
func (t *Thread) Put(p *uint32, v uint32) {
	t.beginWrite(uintptr(unsafe.Pointer(p)), 4, false, true)
	*p = v
	t.settleWrite()
}

func typeOf(abiType unsafe.Pointer) reflect.Type {
	var sample any
	(*[2]unsafe.Pointer)(unsafe.Pointer(&sample))[0] = abiType
	return reflect.TypeOf(sample)
}
