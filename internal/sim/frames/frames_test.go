//go:build amd64 || arm64

package frames

import (
	"strings"
	"testing"
)

// rounds is how often poll says to go on.
const rounds = 300

// watcher stands for the simulator: it takes the state at each call of poll.
type watcher struct {
	Reader
	base   Mark
	states []State
	during func(round int)
}

var watching *watcher

// poll reports whether a loop should go round again.
//
//go:noinline
func poll() bool {
	w := watching
	if w.during != nil {
		w.during(len(w.states))
	}
	w.states = append(w.states, w.State(1, w.base))
	return len(w.states) < rounds
}

//go:noinline
func pause() {}

//go:noinline
func pauseFor(int) {}

var sink int

// use is an effect that depends on n.
//
//go:noinline
func use(n int) { sink = n }

func isIdle(function string) bool { return strings.Contains(function, "frames.pause") }

// watch runs loop on a new goroutine, and returns its states.
func watch(loop func(), during func(round int)) []State {
	watching = &watcher{Reader: Reader{Idle: isIdle}, during: during}
	done := make(chan struct{})
	go func() {
		defer close(done)
		watching.base = Here()
		loop()
	}()
	<-done
	return watching.states
}

// firstRepeat returns the first round whose state was seen before, or -1.
func firstRepeat(states []State) int {
	seen := map[uint64]bool{}
	for i, s := range states {
		if s.Looping && seen[s.Hash] {
			return i
		}
		seen[s.Hash] = s.Looping
	}
	return -1
}

func TestAWaitRepeatsAndACountDoesNot(t *testing.T) {
	if !Supported() {
		t.Fatal("stacks cannot be read")
	}
	wait := watch(func() {
		for poll() {
		}
	}, nil)
	if got := firstRepeat(wait); got != 1 || wait[0].Stores || wait[0].Unsure {
		t.Errorf("a wait repeats in round %d, with %+v", got, wait[0])
	}
	count := watch(func() {
		n := 0
		for poll() {
			n++
		}
		use(n)
	}, nil)
	if got := firstRepeat(count); got != -1 {
		t.Errorf("a count repeats in round %d", got)
	}
}

func TestNoLoop(t *testing.T) {
	for _, s := range watch(func() { poll(); poll() }, nil) {
		if s != (State{}) {
			t.Errorf("straight code has the state %+v", s)
		}
	}
}

func TestZeroMarkCoversTheOutermostFrame(t *testing.T) {
	for _, counts := range []bool{false, true} {
		watching = &watcher{}
		done := make(chan int)
		go func() {
			n := 0
			for poll() {
				if counts {
					n++
				}
			}
			done <- n
		}()
		<-done
		if got := firstRepeat(watching.states); (got < 0) != counts {
			t.Errorf("counts is %v, and the first repeat is in round %d", counts, got)
		}
	}
}
