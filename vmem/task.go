package vmem

import (
	"context"
	"fmt"
	"runtime"
)

// A Task is a goroutine started by [Go].
type Task struct {
	done     Parker
	returned Plain[bool]
	panicked Plain[*Panic]
}

// Go runs f on a new goroutine, which belongs to the caller's simulation if there
// is one. The call happens before f starts. Call [Task.Wait] on the result once.
func Go(f func()) *Task {
	task := new(Task)
	run := func() {
		defer func() {
			if value := recover(); value != nil {
				if simulated && simIsAbort(value) {
					panic(value)
				}
				stack := make([]byte, 16<<10)
				task.panicked.Set(&Panic{Value: value, Stack: stack[:runtime.Stack(stack, false)]})
			}
			task.done.Unpark()
		}()
		f()
		task.returned.Set(true)
	}
	if simulated {
		if t := current(); t != nil {
			simGo(t, run)
			return task
		}
	}
	go run()
	return task
}

// Wait waits for the task to end, which happens before Wait does. If the task
// panicked, Wait panics with a [*Panic]; if it called runtime.Goexit, so does Wait.
func (task *Task) Wait() {
	task.done.Park(context.Background())
	if p := task.panicked.Get(); p != nil {
		panic(p)
	}
	if !task.returned.Get() {
		runtime.Goexit()
	}
}

// A Panic carries a panic from the goroutine where it began to the one that waits
// for it.
type Panic struct {
	Value any    // what was passed to panic
	Stack []byte // the stack of the goroutine that panicked
}

// Error describes the original panic, with its stack.
func (p *Panic) Error() string {
	return fmt.Sprintf("%v\n\n%s", p.Value, p.Stack)
}

// Unwrap returns Value if it is an error, and otherwise nil.
func (p *Panic) Unwrap() error {
	err, _ := p.Value.(error)
	return err
}
