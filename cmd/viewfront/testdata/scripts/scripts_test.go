// Package scripts performs generated programs, and records their outcomes. The command's
// scripts_test.go has the notation.
package scripts

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/internal/sim"
	"github.com/viewfront/viewfront/stress"
)

// TestScripts takes a file for the outcomes, and then the scripts.
func TestScripts(t *testing.T) {
	outcomes := map[string][]string{}
	for _, script := range flag.Args()[1:] {
		seen := outcomeSet{}
		t.Run(script, func(t *testing.T) { stress.Run(t, func(*stress.T) { start(script, seen) }) })
		outcomes[script] = slices.Sorted(maps.Keys(seen))
	}
	text, _ := json.Marshal(outcomes)
	if err := os.WriteFile(flag.Arg(0), text, 0o600); err != nil {
		t.Error(err)
	}
}

type outcomeSet map[string]bool

func start(script string, seen outcomeSet) {
	parts := strings.Split(script, "|")
	w := &world{channels: [2]chan int{make(chan int, parts[0][0]-'0'), make(chan int, parts[0][1]-'0')}}
	w.ctx, w.cancel = context.WithCancel(context.Background())
	w.wg.Add(1)
	logs := make([]string, len(parts)-1)
	// Only the simulator can look at goroutines that are blocked for ever.
	sim.Current().Run().OnComplete(func() *sim.Violation {
		seen[strings.Clone(strings.Join(logs, "/"))] = true
		return nil
	})
	for i, steps := range parts[1:] {
		go func() {
			for step := range strings.FieldsSeq(steps) {
				logs[i] += fmt.Sprint(w.perform(step, i+1), ";")
			}
		}()
	}
}

type world struct {
	channels [2]chan int
	ctx      context.Context
	cancel   func()
	mu       sync.Mutex
	rw       sync.RWMutex
	wg       sync.WaitGroup
	once     sync.Once
	x, y, z  int
}

func (w *world) perform(step string, self int) (result any) {
	defer func() {
		if recover() != nil {
			result = "panic"
		}
	}()
	n := int(step[len(step)-1] - '0')
	switch step[0] {
	case 's':
		w.channels[n] <- self
	case 'r':
		return <-w.channels[n]
	case 'c':
		close(w.channels[n])
	case 'l':
		return len(w.channels[n])
	case 'x':
		w.cancel()
	case '!', '?':
		return w.choose(step, self)
	case 'i':
		w.mu.Lock()
		defer w.mu.Unlock()
		w.x++
		return w.x
	case 'p':
		for seen := -1; seen != n; runtime.Gosched() {
			w.mu.Lock()
			seen = w.x
			w.mu.Unlock()
		}
	case 'P':
		w.mu.Lock()
		for w.x != n {
			w.mu.Unlock()
			runtime.Gosched()
			w.mu.Lock()
		}
		w.mu.Unlock()
	case 'R':
		w.rw.RLock()
		return w.y
	case 'U':
		w.rw.RUnlock()
	case 'W':
		w.rw.Lock()
		w.y++
	case 'V':
		w.rw.Unlock()
	case 't':
		if w.mu.TryLock() {
			defer w.mu.Unlock()
			return w.x
		}
	case 'T':
		if w.rw.TryRLock() {
			defer w.rw.RUnlock()
			return w.y
		}
	case 'Y':
		if w.rw.TryLock() {
			defer w.rw.Unlock()
			w.y++
			return w.y
		}
	case 'o':
		w.once.Do(func() { w.z = self })
		return w.z
	case 'O':
		w.once.Do(func() { w.z = -self; panic("in Do") })
		return w.z
	case 'a':
		w.wg.Add(1)
	case 'd':
		w.wg.Done()
	case 'w':
		w.wg.Wait()
	}
	return ""
}

func (w *world) choose(step string, self int) (result string) {
	channel := func(name string) chan int {
		if strings.Contains(step, name) {
			return w.channels[name[1]-'0']
		}
		return nil
	}
	s0, s1, r0, r1 := channel("s0"), channel("s1"), channel("r0"), channel("r1")
	var done <-chan struct{}
	if strings.Contains(step, "x0") {
		done = w.ctx.Done()
	}
	if step[0] == '!' {
		select {
		case s0 <- self:
			return "s0"
		case s1 <- self:
			return "s1"
		case v := <-r0:
			return fmt.Sprint("r0", v)
		case v := <-r1:
			return fmt.Sprint("r1", v)
		case <-done:
			return "x0"
		}
	}
	select {
	case s0 <- self:
		return "s0"
	case s1 <- self:
		return "s1"
	case v := <-r0:
		return fmt.Sprint("r0", v)
	case v := <-r1:
		return fmt.Sprint("r1", v)
	case <-done:
		return "x0"
	default:
		return "none"
	}
}
