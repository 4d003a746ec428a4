package lock

import (
	"math"
	"math/bits"
	"runtime"
	"sync/atomic"
	"unsafe"

	"github.com/viewfront/viewfront/internal/pad"
	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A readingRoom counts the readers of an RW. Any desk is right for any reader; it is
// only faster if those that run at the same time use different ones.
type readingRoom struct {
	desks   []desk // a power of two
	left    signal // to the writer: a reader has left
	_       pad.Line
	outside line[*desk] // readers that a writer holds up
}

// A desk has its readers in the low half of count, and its visits so far above them.
type desk struct {
	count vmem.Uint64
	_     [pad.Size - 8]byte
}

const (
	oneVisit  = 1 << 32
	mostDesks = 128
)

func newReadingRoom() *readingRoom {
	desks := 2
	if wait.Native {
		desks = min(1<<bits.Len(uint(2*runtime.GOMAXPROCS(0)-1)), mostDesks)
	}
	room := &readingRoom{desks: make([]desk, desks)}
	room.outside.bubbled.Set(wait.InBubble())
	return room
}

// Go has no cheap way to ask which processor this is. So a goroutine is known by where
// its stack lies, and moves to another desk if it keeps finding company at its own.
var moves [256]atomic.Uint32

func stackHash() uint8 {
	var local byte
	const smallestStack = 2 << 10
	return uint8(uint32(uintptr(unsafe.Pointer(&local))/smallestStack) * 0x9e3779b1 >> 24)
}

func (r *readingRoom) choose() *desk {
	if !wait.Native {
		return &r.desks[0]
	}
	h := stackHash()
	return &r.desks[(uint(h)+uint(moves[h].Load()))&uint(len(r.desks)-1)]
}

// sit adds a reader to d.
func (d *desk) sit() {
	step := uint64(1)
	if wait.Native {
		step += oneVisit
	}
	count := d.count.Add(step, vmem.SeqCst) // see RW.RLock
	// Readers that hold on for long always have company, so only a few visits heed it.
	if wait.Native && uint32(count) > 1 && count/oneVisit%64 == 0 {
		moves[stackHash()].Add(1)
	}
}

// leave takes a reader from d, or reports false if there is none.
func (d *desk) leave() bool {
	if int32(d.count.Add(math.MaxUint64, vmem.SeqCst)) < 0 { // publishes the reads; see RW.RUnlock
		d.count.Add(1, vmem.Relaxed)
		return false
	}
	return true
}

func (r *readingRoom) empty() bool {
	for i := range r.desks {
		if uint32(r.desks[i].count.Load(vmem.SeqCst)) != 0 { // see RW.RLock; also pairs with leave
			return false
		}
	}
	return true
}
