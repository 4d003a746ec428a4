package rt

import (
	"reflect"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

const (
	// longestCycle is how many earlier rounds a round is compared with. A loop
	// that yields on every nth round comes back to the same state after n.
	longestCycle = 128

	// silentRounds is how often a loop may repeat itself without using the
	// simulator before we believe that no library is making progress for it.
	silentRounds = 100_000
)

// activity is what a goroutine has done, as far as waiting loops care.
type activity struct {
	changes   uint64 // grows whenever it changes any state
	hints     uint64
	naps      uint64 // sleeps and ticks
	fruitless int    // rounds with a nap that changed nothing, since anyone changed anything
	glances   uint64 // how often it read the clock
	held      []hold // the locks that it holds

	watching bool           // some loop's round has changed nothing so far
	pending  []pendingWrite // writes that may have left memory as it was
	oldBytes []byte
}

// A hold is one taking of a lock.
type hold struct {
	lock  sync.Locker
	since sim.Point
}

type pendingWrite struct {
	p    unsafe.Pointer
	size uintptr
	at   sim.Point
}

// Progress says that the goroutine changed something.
func (g *Goroutine) Progress() {
	g.changes++
	g.watching, g.pending, g.oldBytes = false, g.pending[:0], g.oldBytes[:0]
}

// Progress says that the calling goroutine may change state inside a library.
func Progress() {
	if g := current(); g != nil {
		g.Progress()
	}
}

// watch notes what is at p, which is about to be assigned. A round such as
// "v, ok = q.TryPop()" is still fruitless if it leaves the same values.
func (g *Goroutine) watch(p unsafe.Pointer, size uintptr) {
	if !g.watching || len(g.pending) >= 16 || size > 256 {
		g.Progress()
		return
	}
	g.pending = append(g.pending, pendingWrite{p, size, g.Point()})
	g.oldBytes = append(g.oldBytes, unsafe.Slice((*byte)(p), size)...)
}

// settle judges the watched writes, before another goroutine can touch their memory.
func (g *Goroutine) settle() {
	old := g.oldBytes
	for _, w := range g.pending {
		if w.at != g.Point() || string(old[:w.size]) != string(unsafe.Slice((*byte)(w.p), w.size)) {
			g.Progress()
			return
		}
		old = old[w.size:]
	}
	g.pending, g.oldBytes = g.pending[:0], g.oldBytes[:0]
}

// Yield is runtime.Gosched. The search tries every schedule anyway, so it only
// tells the enclosing loop that it is waiting.
func Yield() uint32 {
	g := Current()
	g.hints++
	return 0
}

// True converts a loop's condition.
func True[B ~bool](b B) bool { return bool(b) }

// Count returns one value for all those of a counter that are past limit and equal modulo period.
func Count[N ~int | ~uint | ~int64 | ~uint64](n, limit, period N) N {
	if n <= limit {
		return n
	}
	return limit + 1 + n%period
}

// Loop is the state of one run of a loop.
type Loop struct {
	changes uint64
	effects int
	rounds  []round // since the last change
	silent  int
	nap     time.Duration
	retaken *hold // how the previous, fruitless round took a lock again
}

type round struct {
	start                sim.Point
	hints, glances, naps uint64
	held                 []hold
	carried              []any
}

// Round starts a round of a loop, given the local variables that the loop
// assigns. If the goroutine has been in this very state before and has changed
// nothing since, it would only repeat itself, so it waits until something that
// it read is different. Round always reports true.
func Round(l *Loop, carried ...any) bool {
	g := current()
	if g == nil {
		return true
	}
	g.settle()
	if l.changes != g.changes || l.effects != g.Effects() || len(l.rounds) == longestCycle {
		l.rounds, l.silent, l.retaken = l.rounds[:0], 0, nil
	}
	i := slices.IndexFunc(l.rounds, func(r round) bool {
		return slices.EqualFunc(r.carried, carried, sameValue) &&
			slices.EqualFunc(r.held, g.held, func(a, b hold) bool { return a.lock == b.lock })
	})
	if i >= 0 {
		r := l.rounds[i]
		if r.start == g.Point() && r.hints == g.hints && r.glances == g.glances && l.silent < silentRounds {
			l.silent++
			return true
		}
		l.repeated(g, r)
		l.rounds = l.rounds[:0]
	} else {
		l.retaken = nil
	}
	l.changes, l.effects, g.watching = g.changes, g.Effects(), true
	l.rounds = append(l.rounds, round{g.Point(), g.hints, g.glances, g.naps, slices.Clone(g.held), slices.Clone(carried)})
	return true
}

// repeated handles a goroutine that is back where it was at the start of r.
func (l *Loop) repeated(g *Goroutine, r round) {
	last := len(g.held) - 1
	switch {
	case r.naps != g.naps: // it lets time pass by itself
		if r.glances == g.glances && len(l.rounds) == 1 {
			g.fruitless++
		}
	case slices.Equal(r.held, g.held):
		l.wait(g, r, r.start)
	case !slices.Equal(r.held[:last], g.held[:last]):
	case l.retaken == nil:
		// The round was "Unlock; Gosched; Lock". Only the next one looks at what this Lock let it see.
		l.retaken = new(g.held[last])
	default:
		h := *l.retaken
		l.retaken = nil
		h.lock.Unlock()
		l.wait(g, r, h.since)
		h.lock.Lock()
	}
}

func (l *Loop) wait(g *Goroutine, r round, since sim.Point) {
	if r.glances != g.glances {
		// It may be waiting for a deadline that we cannot know.
		l.nap = max(time.Microsecond, 2*l.nap)
		if l.nap < 1000*time.Hour {
			g.newAlarm(l.nap)
		}
	}
	g.BlockSpinning(since)
}

func sameValue(a, b any) bool { return identical(reflect.ValueOf(a), reflect.ValueOf(b)) }

// identical is a shallow comparison that may err towards false.
func identical(a, b reflect.Value) bool {
	if !a.IsValid() || !b.IsValid() {
		return a.IsValid() == b.IsValid()
	}
	if a.Type() != b.Type() {
		return false
	}
	switch a.Kind() {
	case reflect.Func:
		return a.IsNil() && b.IsNil()
	case reflect.Map:
		return a.UnsafePointer() == b.UnsafePointer()
	case reflect.Slice:
		return a.UnsafePointer() == b.UnsafePointer() && a.Len() == b.Len() && a.Cap() == b.Cap()
	case reflect.Interface:
		return identical(a.Elem(), b.Elem())
	case reflect.Struct:
		for i := range a.NumField() {
			if !identical(a.Field(i), b.Field(i)) {
				return false
			}
		}
		return true
	case reflect.Array:
		for i := range a.Len() {
			if !identical(a.Index(i), b.Index(i)) {
				return false
			}
		}
		return true
	}
	return a.Equal(b)
}

// Hold says that the goroutine has taken a lock, starting at a point. A round
// that takes locks and releases them all has changed nothing.
func (g *Goroutine) Hold(lock sync.Locker, since sim.Point) {
	g.held = append(g.held, hold{lock, since})
}

// Release says that the goroutine is releasing a lock.
func (g *Goroutine) Release(lock sync.Locker) {
	if i := slices.IndexFunc(g.held, func(h hold) bool { return h.lock == lock }); i >= 0 {
		g.held = slices.Delete(g.held, i, i+1)
	} else {
		g.Progress()
	}
}
