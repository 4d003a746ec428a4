package automaton

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
)

// Models run one at a time, so that Choose and Wait need no argument that says
// whose call they are in.
var (
	running sync.Mutex
	current atomic.Pointer[trail]
)

type choice struct{ taken, of int }

// A trail is the choices of one call: first those that it is to repeat.
type trail struct {
	choices []choice
	next    int
}

var errWaits = errors.New("waits")

// Choose returns each number below n, in one run of the call or another.
func Choose(n int) int {
	t := inModel("Choose")
	if n < 1 {
		panic(fmt.Sprintf("spec.Choose(%d) has nothing to choose from", n))
	}
	if t.next == len(t.choices) {
		t.choices = append(t.choices, choice{0, n})
	}
	t.next++
	return t.choices[t.next-1].taken
}

// WaitUntil abandons the call unless it is ready, and with it what the call has changed.
func WaitUntil(ready bool) {
	if inModel("WaitUntil"); !ready {
		panic(errWaits)
	}
}

func inModel(function string) *trail {
	t := current.Load()
	if t == nil {
		panic("spec." + function + " is only for the methods of a sequential model, when package spec calls them")
	}
	return t
}

// perform runs the user's code, and returns the choices that it made. Without
// any to repeat, it takes the first of each.
func perform(choices []choice, f func()) (made []choice, err error) {
	t := &trail{choices: choices}
	current.Store(t)
	defer func() {
		current.Store(nil)
		made = t.choices
		switch cause := recover(); cause {
		case nil:
		case errWaits:
			err = errWaits
		default:
			err = fmt.Errorf("panics: %v", cause)
		}
	}()
	f()
	return nil, nil
}

// nextChoices counts up like an odometer, and reports false after the last.
func nextChoices(choices []choice) ([]choice, bool) {
	for i := len(choices) - 1; i >= 0; i-- {
		if choices[i].taken++; choices[i].taken < choices[i].of {
			return choices[:i+1], true
		}
	}
	return nil, false
}
