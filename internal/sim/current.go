package sim

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/viewfront/viewfront/internal/sim/gate"
	"github.com/viewfront/viewfront/internal/sim/goroutine"
)

// Without hooks, the registry maps goroutines to threads. Lookups take no lock: a bucket is
// replaced, never changed.
var registry struct {
	buckets [1 << bucketBits]atomic.Pointer[[]member]
	size    atomic.Int64
	misses  atomic.Int64

	sync.Mutex
	byID map[uint64]*Thread
}

const bucketBits = 10

type member struct {
	key    uintptr
	thread *Thread
}

func bucket(key uintptr) *atomic.Pointer[[]member] {
	return &registry.buckets[hash(key)>>(64-bucketBits)]
}

func hash(key uintptr) uint64 { return uint64(key) * 0x9E3779B97F4A7C15 }

// Current returns the thread that the calling goroutine is, or nil if it is
// outside every simulation.
//
//go:norace
func Current() *Thread {
	if gate.Linked {
		if h := &gate.Hooks; h.Simulated != 0 && h.Simulated == h.Self() {
			return hooked.running
		}
		return nil
	}
	return registered()
}

func registered() *Thread {
	key := goroutine.Key()
	if members := bucket(key).Load(); members != nil {
		for _, m := range *members {
			if m.key == key {
				return m.thread
			}
		}
	}
	if registry.size.Load() != 0 {
		catchStray()
	}
	return nil
}

// catchStray notices a real goroutine that a simulated thread has started. That
// takes a stack dump, so of the native calls made beside a simulation it looks
// at the first few, and then at fewer and fewer.
func catchStray() {
	if n := registry.misses.Add(1); n > 16 && n&(n-1) != 0 {
		return
	}
	self := goroutine.Self()
	registry.Lock()
	defer registry.Unlock()
	if parent := registry.byID[self.Parent]; parent != nil && !isOurs(self.CreatedAt.Function) {
		reason := "a real goroutine, which the simulator cannot schedule, was started" + at(self.CreatedAt)
		parent.run.pulse.stray.Store(&reason)
	}
}

func register(co *coroutine, t *Thread) {
	registry.Lock()
	defer registry.Unlock()
	if registry.byID == nil {
		registry.byID = map[uint64]*Thread{}
	}
	registry.byID[co.id] = t
	registry.size.Add(1)
	registry.misses.Store(0)
	members := append(othersInBucket(co.key), member{co.key, t})
	bucket(co.key).Store(&members)
}

func unregister(co *coroutine) {
	registry.Lock()
	defer registry.Unlock()
	delete(registry.byID, co.id)
	registry.size.Add(-1)
	members := othersInBucket(co.key)
	bucket(co.key).Store(&members)
}

func othersInBucket(key uintptr) []member {
	members := bucket(key).Load()
	if members == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(*members), func(m member) bool { return m.key == key })
}
