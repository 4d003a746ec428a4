// Package traces has failures whose reports are examined word by word.
package traces

import (
	"bytes"
	"io"
	"maps"
	"slices"
	"sync"
	"testing"
	"time"
)

func TestSubtests(t *testing.T) {
	var mu sync.Mutex
	booked := 0
	for range 2 {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			t.Cleanup(func() {})
			mu.Lock()
			defer mu.Unlock()
			if booked++; booked > 1 {
				t.Fatalf("booked %d times", booked)
			}
		})
	}
}

func TestEndOfTheTestCancels(t *testing.T) {
	done := make(chan int)
	go func() {
		<-t.Context().Done()
		done <- 1
	}()
}

func TestStuckSubtest(t *testing.T) {
	t.Run("inner", func(t *testing.T) { <-make(chan int) })
}

// The message is laid out as testify's are.
func TestErrorTrace(t *testing.T) {
	t.Errorf("\n\tError Trace:\t/app/helper_test.go:3\n\t            \t\t\t\t/app/app_test.go:9\n\t            \t\t\t\t%s\n"+
		"\tError:      \tNot equal: \n\t            \texpected: 1\n\tMessages:   \tloads\n", runnersLine())
}

var total int

func TestValues(t *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	var list []int16
	for n := range int16(2) {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			total -= 3
			list = append(list, n+7)
		})
	}
	wg.Wait()
	t.Error(total, list[0])
}

func TestStopTooLate(t *testing.T) {
	over := make(chan struct{})
	timer := time.AfterFunc(time.Second, func() { close(over) })
	timer.Stop()
	close(over)
}

func TestCloseBesideSend(t *testing.T) {
	out := make(chan int, 1)
	go func() { out <- 1 }()
	close(out)
}

func TestLostWakeUp(t *testing.T) {
	quit := make(chan int)
	go func() { <-quit }()
	select {
	case quit <- 1:
	default:
	}
}

func TestRaceInALibrary(t *testing.T) {
	var log bytes.Buffer
	go func() { log.WriteString("theirs") }()
	log.WriteString("ours")
}

func TestMapOrder(t *testing.T) {
	if keys := slices.Collect(maps.Keys(map[int]int{1: 1, 2: 2})); keys[0] != 1 {
		t.Error(keys)
	}
}

func TestBetweenTwoLocks(t *testing.T) {
	var from, to sync.Mutex
	a, b := 1, 0
	go func() {
		from.Lock()
		a--
		from.Unlock()
		to.Lock()
		b++
		to.Unlock()
	}()
	from.Lock()
	to.Lock()
	sum := a + b
	to.Unlock()
	from.Unlock()
	time.Sleep(time.Hour)
	if sum != 1 {
		t.Error(sum)
	}
}

func TestSyncMap(t *testing.T) {
	var m sync.Map
	m.Store(1, time.Second)
	done := make(chan time.Duration, 1)
	done <- time.Second
	t.Fail()
}

func TestWaitInALibrary(t *testing.T) {
	_, w := io.Pipe()
	io.WriteString(w, "nobody reads")
}

type server struct{ jobs, results, quit chan int }

//go:noinline
func (s *server) serve() {
	select {
	case <-s.jobs:
	case s.results <- 1:
	case <-s.quit:
	}
}

func TestStuckSelect(t *testing.T) {
	s := &server{jobs: make(chan int), results: make(chan int)}
	go s.serve()
	s.serve()
}
