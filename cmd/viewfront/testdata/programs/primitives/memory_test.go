package primitives

import (
	"bytes"
	"errors"
	"sort"
	"sync"
	"sync/atomic"
	"testing"
)

type inner struct{ a, b int }

type outer struct {
	*inner
	cells [2]int
}

func (i inner) sum() int { return i.a + i.b }

var global int

func TestSeparateMemory(t *testing.T) {
	o, s := outer{inner: &inner{}}, make([]int, 2)
	m := map[int]int{1: 1}
	together(func() { o.a, o.cells[0], s[0] = m[1], 1, len(s) }, func() { o.b, o.cells[1], s[1] = len(m), len(o.cells), 2 })
}

func TestChecksFollowCalls(t *testing.T) {
	var x, y int
	c := make(chan int)
	pair := func() (int, error) { return <-c, nil }
	m, s := map[int]int{}, &inner{}
	go func() {
		x++
		c <- 0
		y++
		c <- 0
		m[0]++
		c <- 0
		s.a++
		c <- 0
	}()
	x = <-c
	y, _ = pair()
	m[0] += <-c
	sum := func() (int, int) { return s.a, <-c }
	a, _ := sum()
	outcome(t, "1", a)
}

func TestGlobal_race(t *testing.T) { together(func() { global++ }, func() { global++ }) }

func TestEmbeddedPointer_race(t *testing.T) {
	o := outer{inner: &inner{}}
	together(func() { o.inner = &inner{} }, func() { _ = o.a })
}

func TestValueReceiver_race(t *testing.T) {
	p := &inner{}
	together(func() { p.b = 1 }, func() { p.sum() })
}

func TestRangeOverSlice_race(t *testing.T) {
	s := []int{1, 2}
	together(func() { s[1] = 0 }, func() {
		for _, v := range s {
			_ = v
		}
	})
}

func TestAppendToSpareRoom_race(t *testing.T) {
	s := make([]int, 0, 1)
	together(func() { _ = append(s, 1) }, func() { _ = append(s, 2) })
}

func TestAppendThatMoves_race(t *testing.T) {
	s := []int{1}
	together(func() { _ = append(s, 1) }, func() { s[0] = 2 })
}

func TestCopy_race(t *testing.T) {
	s := []byte("ab")
	together(func() { copy(s, "x") }, func() { _ = string(s) })
}

func TestSort_race(t *testing.T) {
	s := []int{2, 1}
	together(func() { sort.Ints(s) }, func() { _ = s[0] })
}

func TestPlainMap_race(t *testing.T) {
	m := map[int]int{}
	together(func() { delete(m, 1) }, func() { _, _ = m[2] })
}

func TestBuffer_race(t *testing.T) {
	var b bytes.Buffer
	together(func() { b.WriteString("x") }, func() { b.Len() })
}

func TestRedeclared_race(t *testing.T) {
	var wg sync.WaitGroup
	var err error
	wg.Go(func() { _ = err })
	n, err := 1, errors.New("x")
	wg.Wait()
	_ = n
}

func TestNamedResult_race(t *testing.T) {
	func() (n int) {
		go func() { _ = n }()
		return 1
	}()
}

func TestReadBeforeCall_race(t *testing.T) {
	x := 0
	one := func() int { return 1 }
	together(func() { x = 1 }, func() { _ = x + one() })
}

func TestZeroingAfterPublishing_race(t *testing.T) {
	c := make(chan *atomic.Int64, 1)
	together(func() {
		n := new(atomic.Int64)
		c <- n
		*n = atomic.Int64{}
	}, func() { (<-c).Add(1) })
}
