package primitives

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
)

// TestScript_skip performs the script in the environment: see script_test.go in package rewrite.
func TestScript_skip(t *testing.T) {
	parts := strings.Split(os.Getenv("SCRIPT"), "|")
	if len(parts) < 2 {
		t.Skip("no script")
	}
	w := &world{channels: [2]chan int{make(chan int, parts[0][0]-'0'), make(chan int, parts[0][1]-'0')}}
	w.ctx, w.cancel = context.WithCancel(context.Background())
	w.wg.Add(1)
	logs := make([]string, len(parts)-1)
	for i, steps := range parts[1:] {
		go func() {
			for step := range strings.FieldsSeq(steps) {
				var result any
				if panicOf(func() { result = w.perform(step, i+1) }) != nil {
					result = "panic"
				}
				logs[i] += fmt.Sprint(result, ";")
			}
		}()
	}
	synctest.Wait()
	outcome(t, "", strings.Join(logs, "/"))
}

type world struct {
	channels [2]chan int
	ctx      context.Context
	cancel   func()
	mu       sync.Mutex
	rw       sync.RWMutex
	wg       sync.WaitGroup
	x, y     int
}

func (w *world) perform(step string, self int) any {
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
