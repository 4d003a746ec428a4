package lock

import (
	"context"
	"time"

	"github.com/viewfront/viewfront/internal/wait"
	"github.com/viewfront/viewfront/vmem"
)

// A lockWord is the lock behind Mutex and Spin, after Drepper's "Futexes Are Tricky".
//
// Somebody must answer for the parked goroutines: either the holder, whose state is then
// heldAndAwaited, or the heir, which has been woken to compete and has not yet done so.
// While there is an heir, everybody else stays on the fast paths.
type lockWord struct {
	state vmem.Uint32
	line  lazy[line[claim]]
}

// The states of a lockWord.
const (
	free = iota
	held
	heldAndAwaited // set only with the line locked, and left only so
)

// Bits of the line's word.
const (
	heirWoken   = 1 << (wait.Bits + iota)
	handingOver // the lock is to go straight to the first in line
)

// A claim is when a call first parked.
type claim = time.Duration

// manners are how a lock's callers wait.
type manners struct {
	pauses int  // before the first look at the lock
	fair   bool // an heir that has waited too long has the lock handed over
}

var (
	mutexManners = manners{pauses: 4, fair: true}
	spinManners  = manners{pauses: 8}
)

func (x *lockWord) try() bool {
	return x.state.CompareAndSwap(free, held, vmem.Acquire, vmem.Relaxed) // pairs with both releases
}

func (x *lockWord) tryRelease() bool {
	return x.state.CompareAndSwap(held, free, vmem.Release, vmem.Relaxed) // publishes the critical section
}

// acquire takes a lock that try has found held.
func (x *lockWord) acquire(ctx context.Context, m manners) error {
	l := x.line.get(newLine)
	if spinFor(l, m, x.tryIfFree) {
		return nil
	}
	w := l.waiter(ctx)
	defer l.Put(w)
	w.Item.Set(now())
	for wakes := 0; ; wakes++ {
		heir := wakes > 0
		if !x.takeOrJoin(l, w, heir, m.fair && heir && (wakes > mostVainWakes || overdue(w))) {
			return nil
		}
		if err := l.sleep(ctx, w); err != nil || w.Served.Get() {
			return err
		}
		if wait.Native && !x.looksFree() {
			spinFor(l, m, x.looksFree) // an heir takes the lock only through takeOrJoin
		}
	}
}

// spinFor spins until done, unless the lock is going from one sleeper to the next.
func spinFor(l *line[claim], m manners, done func() bool) bool {
	return wait.Native && l.Word.Load(vmem.Relaxed)&handingOver == 0 && l.spinner.Contend(m.pauses, done)
}

func (x *lockWord) looksFree() bool { return x.state.Load(vmem.Relaxed) == free }

func (x *lockWord) tryIfFree() bool { return x.looksFree() && x.try() }

// takeOrJoin takes the lock, or else puts w in line and reports true.
//
//go:nosplit
//go:noinline
func (x *lockWord) takeOrJoin(l *line[claim], w *wait.Waiter[claim], heir, insist bool) (joined bool) {
	word := l.Lock()
	if heir {
		word &^= heirWoken
	}
	// With no heir, the holder has to answer for the line, whoever that turns out to be.
	answering := uint32(heldAndAwaited)
	if word&heirWoken != 0 {
		answering = held
	}
	for !joined {
		taken := answering
		if word&wait.Awaited == 0 {
			taken = held
		}
		if x.state.CompareAndSwap(free, taken, vmem.Acquire, vmem.Relaxed) { // pairs with both releases
			l.Unlock(word)
			return false
		}
		joined = answering == held || x.state.CompareAndSwap(held, answering, vmem.Relaxed, vmem.Relaxed) ||
			x.state.Load(vmem.Relaxed) == heldAndAwaited
	}
	if heir {
		l.PushFront(w)
	} else {
		l.Push(w)
	}
	if insist {
		word |= handingOver
	}
	l.Unlock(word | wait.Awaited)
	return true
}

// release frees a lock that tryRelease could not, or passes it on.
func (x *lockWord) release(misuse string) {
	if x.state.Load(vmem.Relaxed) == free {
		panic(misuse)
	}
	x.passOn(x.line.get(newLine)).Wake()
}

// passOn makes the first in line, if any, the holder or the heir, and returns it.
//
//go:nosplit
//go:noinline
func (x *lockWord) passOn(l *line[claim]) *wait.Waiter[claim] {
	word := l.Lock()
	next := l.Pop(1)
	if next != nil && word&handingOver != 0 {
		// Go on handing over for as long as those behind are overdue too.
		if behind := l.Front(); behind == nil || !overdue(behind) {
			word &^= handingOver
		}
		next.Served.Set(true)
	} else {
		word &^= handingOver
		if next != nil {
			word |= heirWoken
		}
		x.state.Store(free, vmem.Release) // publishes the critical section
	}
	l.Unlock(l.Flagged(word))
	return next
}

// A waiter is overdue after patience. The count of wakes is for a clock that stands still.
const (
	patience      = time.Millisecond
	mostVainWakes = 64
)

var epoch = time.Now()

func now() time.Duration {
	if !wait.Native {
		return 0
	}
	return time.Since(epoch)
}

// overdue reports whether w has waited too long. In a simulation every waiter has.
func overdue(w *wait.Waiter[claim]) bool { return !wait.Native || now()-w.Item.Get() > patience }
