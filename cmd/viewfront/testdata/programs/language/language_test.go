package language

import (
	"fmt"
	"iter"
	"maps"
	"math"
	"math/rand"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"

	"programs/language/internal/dep"
	"programs/language/internal/tally"
)

func expect(t testing.TB, want string, got ...any) {
	t.Helper()
	if text := strings.TrimSpace(fmt.Sprintln(got...)); text != want {
		t.Errorf("got %s, want %s", text, want)
	}
}

// branch makes the search run a test more than once.
func branch() {
	var n atomic.Int32
	go n.Store(1)
	n.Load()
}

func TestStateIsFresh(t *testing.T) {
	requests <- 1
	expect(t, "3 1 true 2 1 1 hello b", total, found, ok, unnameable.N, guarded.n, len(table), greeting, <-replies)
	expect(t, "[dep blank init] true BigEndian x false 3s", dep.Registered, wrapped == dep.ErrSentinel, order, word.FindString("-x"), *verbose, timeout)
	unnameable.N++
	guarded.n++
	table["b"] = 2
	branch()
}

func TestUntouchedPackageIsFreshToo(t *testing.T) {
	var first atomic.Bool
	go first.Store(true)
	if !first.Load() {
		expect(t, "1", tally.Next())
	}
	branch()
}

type events chan error

func (e events) drain() (n int) {
	for range e {
		n++
	}
	return n
}

func relay[C ~chan T, T any](from, to C) int {
	to <- <-from
	close(to)
	return len(to)
}

func size[T string | []byte | chan int](x T) int { return len(x) }

func TestChannelTypes(t *testing.T) {
	a, b := make(events, 1), make(events, 1)
	a <- nil
	nested := make(chan (<-chan error), 1)
	nested <- b
	n := relay(a, b)
	var v any
	type truth bool
	var open truth
	v, open = <-<-nested
	expect(t, "1 <nil> true 0 2 0 language.events", n, v, open, b.drain(), size("ab"), size(make(chan int)), fmt.Sprintf("%T", a))
}

func firstOf(c chan int) int {
	select {
	case v := <-c:
		return v
	}
}

func TestLabels(t *testing.T) {
	c, log := make(chan int, 9), ""
	for i := range 7 {
		c <- i
	}
	firstOf(c)
	goto again
again:
	for {
	choice:
		select {
		case v, ok := <-c:
			switch {
			case !ok || v == 5:
				break again
			case v == 1:
				continue again
			case v == 2:
				break choice
			case v == 3:
				goto again
			}
			log += "v"
		}
		log += "."
	}
	expect(t, ".v. 1", log, len(c))
}

type counter struct {
	sync.RWMutex
	n int
}

func (c *counter) add(n int64, ok bool, more ...any) {
	c.Lock()
	defer c.Unlock()
	c.n += int(n) + len(more)
}

func apply[T any](f func(T) T, v T, out chan<- T) { out <- f(v) }
func same[T any](v T) T                           { return v }

func TestGoEvaluatesOperandsFirst(t *testing.T) {
	c, shift, out := &counter{}, 1, make(chan int)
	lock := c.Lock
	lock()
	go c.add(1<<shift, shift == 1, nil, 2.5)
	go apply(same, shift, out)
	shift = 5
	(*counter).Unlock(c)
	three := func() (func(int) int, int, chan<- int) { return same, 3, out }
	got := <-out
	go apply(three())
	got += <-out
	go close(out)
	<-out
	for n := 0; n == 0; runtime.Gosched() {
		c.RLock()
		n = c.n
		c.RUnlock()
	}
	expect(t, "4 4", got, c.n)
}

func TestDeferredBuiltins(t *testing.T) {
	m, s := map[int]int{1: 1, 2: 2}, []int{1}
	func() {
		key := 1
		defer delete(m, key)
		defer copy(s, []int{9})
		defer func() { expect(t, "x", recover()) }()
		defer recover()
		defer panic("x")
		key = 2
	}()
	expect(t, "map[2:2] [9]", m, s)
}

type list struct{ items []int }

func (l *list) grow() int { l.items = append(slices.Clone(l.items), 0); return len(l.items) }

func TestOrderOfEvaluation(t *testing.T) {
	l := &list{items: []int{0}}
	l.items[0] = l.grow()
	l.items = append(l.items, l.grow())
	var p *list
	fill := func() bool { p = l; return true }
	late := func() ([]int, bool) { return p.items, fill() }
	items, _ := late()
	i, s := 0, []int{0, 0}
	_ = &i
	i, s[i] = 1, 2
	s[0], s[1] = s[1], s[0]
	p = nil
	expect(t, "[2 0 0 3] [0 2] false", items, s, p != nil && p.items[0] > 0 && fill())
}

func TestRanges(t *testing.T) {
	array, log := [2]int{1, 2}, ""
	var none *[2]int
	var k, v int
	var fs []func() int
	for k, v = range &array {
	}
	for i := range none {
		log += fmt.Sprint(i)
	}
	for _, x := range array[:] {
		x := x * 2
		fs = append(fs, func() int { return x })
	}
	m := map[float64]int{math.NaN(): 1, 2: 1, 3: 1}
	n := 0
	for key, one := range m {
		if n += one; key == 2 || key == 3 {
			delete(m, 5-key)
		}
	}
	expect(t, "1 2 01 2 4 2", k, v, log, fs[0](), fs[1](), n)
}

func forever(yield func() bool) {
	var stop atomic.Bool
	for !stop.Load() && yield() {
	}
}

func TestIterators(t *testing.T) {
	n := 0
	for range forever {
		if n++; n == 3 {
			break
		}
	}
	next, stop := iter.Pull(slices.Values([]int{7, 8, 9}))
	a, _ := next()
	b, _ := next()
	stop()
	_, more := next()
	expect(t, "3 7 8 false", n, a, b, more)
}

// If either order differed between executions, the search would say that the test is nondeterministic.
func TestOrdersRepeat(t *testing.T) {
	cells, set := make([]atomic.Int32, 8), map[*atomic.Int32]int{}
	for i := range cells[:3] {
		set[new(atomic.Int32)] = i
	}
	for i := range maps.Values(set) {
		cells[0].Add(int32(i))
		cells[rand.Intn(2)].Store(1)
	}
	branch()
}

func TestLayoutAndLines(t *testing.T) {
	var x struct {
		a atomic.Int32
		b int32
	}
	p := &x
	if p.b = 0; p.
		b == 0 {
		select {
		default:
		}
	}
	_, file, line, _ := runtime.Caller(0)
	source := mustRead(t, file)
	expect(t, "4 true", unsafe.Offsetof(p.b), strings.Contains(source[line-1], "runtime.Caller(0)"))
}

func mustRead(t *testing.T, file string) []string {
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(text), "\n")
}

func BenchmarkStillCompiles(b *testing.B) { expect(b, "") }
