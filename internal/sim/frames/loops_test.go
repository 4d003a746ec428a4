//go:build amd64 || arm64

package frames

import (
	"iter"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

type backoff struct{ n int }

func (b *backoff) inlined() {
	if b.n++; b.n > 10 {
		pause()
	}
}

//go:noinline
func (b *backoff) capped() {
	if b.n < 6 {
		b.n++
	}
	pauseFor(1 << b.n)
}

//go:noinline
func increment(n *int) { *n++ }

//go:noinline
func pollBelow() bool { return poll() }

//go:noinline
func pollThrough(n *int) bool { *n++; return poll() }

//go:noinline
func waitWith(n *int) {
	for pollThrough(n) {
	}
}

//go:noinline
func until(done func() bool) {
	for !done() {
	}
}

//go:noinline
func pollInArray(a [2]int) ([2]int, bool) { return a, poll() }

//go:noinline
func countInResult() (a [2]int) {
	for poll() {
		a[1]++
	}
	return
}

//go:noinline
func countInArgument(a [2]int) {
	for poll() {
		a[1]++
	}
	use(a[1])
}

//go:noinline
func waitFor[T comparable](v T) T {
	for poll() {
	}
	return v
}

//go:noinline
func forever(yield func(int) bool) {
	for yield(0) {
	}
}

//go:noinline
func naturals(yield func(int) bool) {
	for i := 0; yield(i); i++ {
	}
}

//go:noinline
func identity(p *int) *int { return p }

//go:noinline
func useAt(p *int) { use(*p) }

//go:noinline
func useLast(_, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, n int) { use(n) }

//go:noinline
func countUntilPanic() {
	n := 0
	defer func() { use(n) }()
	for poll() {
		n++
	}
	panic(0)
}

type poller interface{ poll() bool }

type plainPoller struct{ _ int }

func (plainPoller) poll() bool { return poll() }

var (
	somePoller poller = plainPoller{}
	limit             = 1000
	nowhere    *int
	silent     = make(chan int)
	changing   int
)

//go:noinline
func next() int { changing++; return changing }

// Each loop must repeat a state by the round given.
var waits = []struct {
	name string
	by   int
	loop func()
}{
	{"in a callee", 1, func() {
		for pollBelow() {
			pause()
		}
	}},
	{"on a closure", 1, func() { n := next(); until(func() bool { return n < 0 || !poll() }) }},
	{"on an interface", 1, func() {
		for somePoller.poll() {
		}
	}},
	{"generic", 1, func() { use(len(waitFor("text"))) }},
	{"in an iterator", 1, func() {
		for range forever {
			if !poll() {
				break
			}
		}
	}},
	{"with a deferred call", 1, func() {
		defer use(next())
		for poll() {
		}
	}},
	{"with calls deferred by a loop", 1, func() {
		for range 3 {
			defer use(next())
		}
		for poll() {
		}
	}},
	{"in a panic", 1, func() {
		defer func() {
			for poll() {
			}
			recover()
		}()
		panic("x")
	}},
	{"in a fault", 1, func() {
		defer func() {
			for poll() {
			}
			recover()
		}()
		use(*nowhere)
	}},
	{"called by reflect", 10, func() { reflect.ValueOf(until).Call([]reflect.Value{reflect.ValueOf(func() bool { return !poll() })}) }},
	{"in a select", 10, func() {
		for poll() {
			select {
			case n := <-silent:
				use(n)
			case silent <- 1:
			default:
			}
		}
	}},
	{"with a receive and a count", 1, func() {
		for i := 0; poll(); i++ {
			select {
			case <-silent:
				return
			default:
			}
			if i > 9 {
				pause()
			}
		}
	}},
	{"holding values", 1, func() {
		a, f, s := next(), float64(next()), make([]int, 3)
		for poll() {
		}
		use(a + int(f) + s[a%3])
	}},
	{"unused count", 1, func() {
		for i := 0; poll(); i++ {
		}
	}},
	{"dead slot", 1, func() {
		for {
			n := next()
			pause()
			use(n)
			if !poll() {
				return
			}
		}
	}},
	{"dead float", 1, func() {
		for {
			f := float64(next())
			pause()
			use(int(f * 1.5))
			if !poll() {
				return
			}
		}
	}},
	{"dead array", 1, func() {
		for {
			a := [2]int{next(), next()}
			pause()
			use(a[0] + a[1])
			if !poll() {
				return
			}
		}
	}},
	{"dead slot beside a pointer", 7, func() {
		var b backoff
		for {
			n := next()
			b.capped()
			use(n)
			if !poll() {
				return
			}
		}
	}},
	{"count picks a pause", 1, func() {
		for i := 0; poll(); i++ {
			if i > 100 {
				pause()
			} else {
				pauseFor(3)
			}
		}
	}},
	{"count is a pause's length", 1, func() {
		for i := 0; poll(); i++ {
			pauseFor(i * i)
		}
	}},
	{"every seventh pauses", 1, func() {
		for i := 0; poll(); i++ {
			if i%7 == 0 {
				pause()
			}
		}
	}},
	{"small count picks a pause", 1, func() {
		for i := uint32(0); poll(); i++ {
			if i > 1000 {
				pause()
			}
		}
	}},
	{"count is reset", 1, func() {
		i := 0
		for poll() {
			if i++; i == 1000 {
				i = 0
				pause()
			}
		}
	}},
	{"count against a variable", 1, func() {
		n := limit
		for i := 0; poll(); i++ {
			if i > n {
				pause()
			}
		}
	}},
	{"inlined backoff", 12, func() {
		var b backoff
		for poll() {
			b.inlined()
		}
	}},
	{"capped backoff", 7, func() {
		var b backoff
		for poll() {
			b.capped()
		}
	}},
	{"doubling", 8, func() {
		d := 1
		for poll() {
			for range d {
				pause()
			}
			d = min(2*d, 64)
		}
	}},
	{"spins, then pauses", 7, func() {
		for i := 0; poll(); i++ {
			if i < 4 {
				for range 30 {
					next()
				}
			} else {
				pause()
			}
		}
	}},
	{"acts once", 23, func() {
		for i := 0; poll(); i++ {
			if i == 20 {
				use(0)
			}
		}
	}},
	{"acts every eighth", 9, func() {
		for i := 0; poll(); i++ {
			if i&7 == 0 {
				use(0)
			}
		}
	}},
	{"flag", 2, func() {
		waited := false
		for poll() {
			waited = true
		}
		if waited {
			use(1)
		}
	}},
}

// No state of these comes again.
var counts = []struct {
	name string
	loop func()
}{
	{"bounded", func() {
		for i := 0; i < 1000 && poll(); i++ {
		}
	}},
	{"bounded by a variable", func() {
		for i, n := 0, limit; i < n && poll(); i++ {
		}
	}},
	{"down", func() {
		for i := 1000; i > 0 && poll(); i-- {
		}
	}},
	{"up from below zero", func() {
		for i := -1000; i < 0 && poll(); i++ {
		}
	}},
	{"gives up", func() {
		for i := 0; poll(); i++ {
			if i > 1e6 {
				panic("stuck")
			}
			pause()
		}
	}},
	{"until it overflows", func() {
		for i := 1<<63 - 1000; i > 0 && poll(); i++ {
		}
	}},
	{"short", func() {
		for i := uint16(1); i != 0 && poll(); i++ {
		}
	}},
	{"float", func() {
		f := 0.0
		for poll() {
			f += 0.25
		}
		use(int(f))
	}},
	{"float32 bound", func() {
		for f := float32(0); f < 1000 && poll(); f++ {
		}
	}},
	{"complex", func() {
		z := 0i
		for poll() {
			z += 1i
		}
		use(int(imag(z)))
	}},
	{"in a caller", func() {
		n := 0
		for pollBelow() {
			n++
		}
		use(n)
	}},
	{"through a pointer", func() {
		n := 0
		for poll() {
			increment(&n)
		}
		use(n)
	}},
	{"through a caller's pointer", func() { n := 0; waitWith(&n); use(n) }},
	{"in a closure", func() { n := 0; until(func() bool { n++; return n > 1000 || !poll() }) }},
	{"inlined", func() {
		var b backoff
		for poll() {
			b.inlined()
		}
		use(b.n)
	}},
	{"in an array", func() {
		var a [40]int
		for poll() {
			a[limit%40]++
		}
		use(a[0])
	}},
	{"in a stack argument", func() { countInArgument([2]int{}) }},
	{"in a stack result", func() { use(countInResult()[1]) }},
	{"passed down and back", func() {
		for a, ok := [2]int{}, true; ok && a[0] < 1000; a[0]++ {
			a, ok = pollInArray(a)
		}
	}},
	{"in a length", func() {
		s := make([]byte, 0, 400)
		for poll() {
			s = append(s, 0)
		}
		use(len(s))
	}},
	{"in a pointer", func() {
		for _, b := range make([]byte, 400) {
			if use(int(b)); !poll() {
				break
			}
		}
	}},
	{"in a small map", func() {
		m := map[int]int{}
		for poll() {
			m[1]++
		}
		use(m[1])
	}},
	{"read by a deferred call", func() {
		n := 0
		defer func() { use(n) }()
		for poll() {
			n++
		}
	}},
	{"in deferred calls", func() {
		for poll() {
			defer nothing()
		}
	}},
	{"in calls that an iterator's body defers", func() {
		for range forever {
			defer nothing()
			if !poll() {
				break
			}
		}
	}},
	{"in an iterator", func() {
		for i := range naturals {
			if i > 1000 || !poll() {
				break
			}
		}
	}},
	{"in a library's iterator", func() {
		for range iter.Seq[int](slices.Values(make([]int, 400))) {
			if !poll() {
				break
			}
		}
	}},
	{"as an index that may panic", func() {
		s := make([]int, limit)
		for i := 0; poll(); i++ {
			_ = s[i]
		}
	}},
	{"as a divisor", func() {
		for i := -1000; poll(); i++ {
			pauseFor(1 / i)
		}
	}},
	{"picks a value", func() {
		v := 0
		for i := 0; poll(); i++ {
			if i > 1000 {
				v = 1
				pause()
			}
		}
		use(v)
	}},
	{"in a fault", func() {
		n := 0
		defer func() {
			for poll() {
				n++
			}
			use(n)
			recover()
		}()
		use(*nowhere)
	}},
	{"in the frame that faulted", func() { n := 0; defer func() { use(n) }(); defer func() { waitWith(&n); recover() }(); use(*nowhere) }},
	{"beyond reflect", func() {
		for i := 0; i < rounds; i++ {
			reflect.ValueOf(poll).Call(nil)
		}
	}},
	{"in a result that a recovery returns", func() {
		use(func() (n int) {
			defer func() { recover() }()
			for {
				if n++; !poll() {
					panic(0)
				}
			}
		}())
	}},
	{"stored where a pointer sees it", func() {
		var v struct {
			n int
			_ [4]*int
		}
		p := identity(&v.n)
		for i := 0; poll(); i++ {
			v.n = i
			useAt(p)
			v.n = 0
		}
	}},
	{"passed on the stack", func() {
		for i := 0; poll(); i++ {
			useLast(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, i)
		}
	}},
	{"read only by a panic", func() { defer func() { recover() }(); countUntilPanic() }},
	{"in an outer loop", func() {
		for i := 0; i < 1000; i++ {
			for range 1 {
				if !poll() {
					return
				}
			}
		}
	}},
}

//go:noinline
func growStack(depth int) byte {
	var filler [512]byte
	if depth > 0 {
		filler[depth%512] = growStack(depth - 1)
	}
	return filler[depth/2%512]
}

// moveStack makes the stack grow and shrink in the first rounds.
func moveStack(round int) {
	if round < 4 {
		growStack(20 << round)
	} else if round < 6 {
		runtime.GC()
	}
}

func TestWaitsRepeat(t *testing.T) {
	for _, w := range waits {
		for moves, during := range []func(int){nil, moveStack} {
			if got := firstRepeat(watch(w.loop, during)); got < 0 || got > w.by {
				t.Errorf("%s (stack moves: %d): first repeat in round %d, want by %d", w.name, moves, got, w.by)
			}
		}
	}
}

func TestCountsNeverRepeat(t *testing.T) {
	for _, c := range counts {
		for moves, during := range []func(int){nil, moveStack} {
			states := watch(c.loop, during)
			if got := firstRepeat(states); got >= 0 || len(states) != rounds || !states[0].Looping {
				t.Errorf("%s (stack moves: %d): a repeat in round %d of %d", c.name, moves, got, len(states))
			}
		}
	}
}

func TestACountRepeatsOnlyOnceItsValueStopsMattering(t *testing.T) {
	for earliest, loop := range map[int]func(){
		8: func() {
			for i := 0; poll(); i++ {
				if i&7 == 0 {
					use(0)
				}
			}
		},
		22: func() {
			for i := 0; poll(); i++ {
				if i == 20 {
					use(0)
				}
			}
		},
	} {
		if got := firstRepeat(watch(loop, nil)); got < earliest {
			t.Errorf("a repeat in round %d, want none before %d", got, earliest)
		}
	}
}

func TestWhatLiesBeyondTheBaseCountsIfItIsPointedTo(t *testing.T) {
	states := watch(func() {
		n := 0
		watching.base = Here()
		waitWith(&n)
		use(n)
	}, nil)
	if got := firstRepeat(states); got >= 0 {
		t.Errorf("a repeat in round %d", got)
	}
}

func TestALoopBeyondTheBaseIsNotSeen(t *testing.T) {
	states := watch(func() {
		for watching.base = Here(); pollBelow(); {
		}
	}, nil)
	if states[1].Looping {
		t.Errorf("got %+v", states[1])
	}
}

//go:noinline
func storeAndPoll() bool { sink++; return poll() }

func TestStores(t *testing.T) {
	for _, c := range []struct {
		name string
		want bool
		loop func()
	}{
		{"global", true, func() {
			for poll() {
				sink++
			}
		}},
		{"float", true, func() {
			for f := &sinkFloat; poll(); {
				*f++
			}
		}},
		{"in a callee", false, func() {
			for storeAndPoll() {
			}
		}},
		{"in an outer loop", false, func() {
			for range 2 {
				sink++
				for poll() {
				}
			}
		}},
		{"in a caller's loop", false, func() {
			for range 2 {
				sink++
				until(func() bool { return !poll() })
			}
		}},
		{"before and after", false, func() {
			sink++
			for poll() {
			}
			sink++
		}},
		{"in the frame", false, func() {
			var a [4]int
			for poll() {
				a[limit&3]++
			}
			use(a[0])
		}},
	} {
		if got := watch(c.loop, nil)[1].Stores; got != c.want {
			t.Errorf("%s: Stores is %v", c.name, got)
		}
	}
}

var sinkFloat float64

// If the hasher were on the heap, a move of the stack would leave its pointers behind.
func TestKnownCodeAllocatesNothing(t *testing.T) {
	var r Reader
	var n float64
	for range 2 { // the first round meets the code
		n = testing.AllocsPerRun(10, func() { stateBelow(&r, Mark{}) })
	}
	if n != 0 {
		t.Errorf("State allocates %v times", n)
	}
}

//go:noinline
func descend(depth int, f func()) {
	if depth == 0 {
		f()
	} else {
		descend(depth-1, f)
	}
}

//go:noinline
func stateBelow(r *Reader, base Mark) State { return r.State(0, base) }

// BenchmarkState reads five frames, of the nine or so that the goroutine has.
func BenchmarkState(b *testing.B) {
	var r Reader
	b.Run("in a loop", func(b *testing.B) {
		base := Here()
		descend(2, func() {
			for range b.N {
				stateBelow(&r, base)
			}
		})
	})
	b.Run("in no loop", func(b *testing.B) {
		base := Here()
		once := func() { stateBelow(&r, base) }
		for range b.N {
			descend(2, once)
		}
	})
}
