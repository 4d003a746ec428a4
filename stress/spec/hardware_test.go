//go:build !vmem

package spec_test

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/viewfront/viewfront/stress"
	"github.com/viewfront/viewfront/stress/spec"
	"github.com/viewfront/viewfront/vmem"
)

var raceDetector = func() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}()

// locked is an ordinary Go container. If it has a fault, its thousandth put or
// take is handed to it.
type locked struct {
	mu     sync.Mutex
	items  []int
	newest bool
	calls  int
	fault  func(l *locked) (refuse bool)
}

func (l *locked) misbehaves() bool {
	if l.fault == nil || len(l.items) < 3 {
		return false
	}
	l.calls++
	return l.calls%1000 == 0 && l.fault(l)
}

func (l *locked) put(v int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, v)
	return true
}

func (l *locked) take() (v int, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.items) == 0 || l.misbehaves() {
		return 0, false
	}
	if last := len(l.items) - 1; l.newest {
		v, l.items = l.items[last], l.items[:last]
	} else {
		v, l.items = l.items[0], l.items[1:]
	}
	return v, true
}

func lockedQueue(fault func(*locked) bool) spec.Queue[*locked] {
	return spec.Queue[*locked]{New: func() *locked { return &locked{fault: fault} }, TryEnqueue: (*locked).put, TryDequeue: (*locked).take}
}

func lockedStack(fault func(*locked) bool) spec.Stack[*locked] {
	return spec.Stack[*locked]{New: func() *locked { return &locked{newest: true, fault: fault} }, Push: func(l *locked, v int) { l.put(v) }, Pop: (*locked).take}
}

func TestChannelIsLinearizableOnHardware(t *testing.T) {
	channel := spec.Queue[chan int]{
		New:      func() chan int { return make(chan int, 2) },
		Capacity: 2,
		TryEnqueue: func(c chan int, v int) bool {
			select {
			case c <- v:
				return true
			default:
				return false
			}
		},
		TryDequeue: func(c chan int) (int, bool) {
			select {
			case v := <-c:
				return v, true
			default:
				return 0, false
			}
		},
		Dequeue: func(c chan int, _ context.Context) (int, error) { return <-c, nil },
	}
	spec.Check(t, channel, spec.Linearizable|spec.AbstractState|spec.PutToTake, spec.UpTo{Threads: 2, Calls: 3})
	spec.Soak(t, channel, spec.Linearizable, spec.Load{Goroutines: 4, Calls: 50_000})
}

func TestSoundStructuresRaiseNoAlarmOnHardware(t *testing.T) {
	stack := soundBox.with(func(d *boxDesign) { d.newest = true }).asStack()
	for _, object := range []spec.Object{ringDesign{}.asQueue(), stack, counterDesign{order: vmem.AcqRel}.asExchanger()} {
		spec.Check(t, object, spec.Linearizable|spec.EventGraph, spec.UpTo{Threads: 2, Calls: 3})
		spec.Soak(t, object, spec.Linearizable|spec.EventGraph, spec.Load{Goroutines: 3, Calls: 10_000})
	}
}

func TestMutexIsALockOnHardware(t *testing.T) {
	// TryLock is hidden, because a sync.Mutex may refuse it while it is free.
	mutex := spec.Lock{New: func() sync.Locker { return struct{ sync.Locker }{new(sync.Mutex)} }}
	spec.Check(t, mutex, spec.Linearizable|spec.UnlockToLock, spec.UpTo{Threads: 3, Calls: 3})
	spec.Soak(t, mutex, spec.UnlockToLock, spec.Load{Goroutines: 4, Calls: 20_000})
}

func TestSoakChecksAMillionCalls(t *testing.T) {
	load := spec.Load{Goroutines: 4, Calls: 1_000_000}
	if raceDetector || testing.Short() {
		load.Calls /= 20
	}
	spec.Soak(t, lockedQueue(nil), spec.Linearizable, load)
	spec.Soak(t, lockedStack(nil), spec.Linearizable, load)
}

// BenchmarkSoak times a million calls: making, recording and checking them.
func BenchmarkSoak(b *testing.B) {
	for name, object := range map[string]spec.Object{"queue": lockedQueue(nil), "stack": lockedStack(nil)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				spec.Soak(b, object, spec.Linearizable, spec.Load{Goroutines: 4, Calls: 1_000_000})
			}
		})
	}
}

func TestSoakFindsRareFaults(t *testing.T) {
	lose := func(l *locked) bool { l.items = l.items[1:]; return false }
	repeat := func(l *locked) bool { l.items = append(l.items, l.items[0]); return false }
	invent := func(l *locked) bool { l.items[0] = -7; return false }
	reverse := func(l *locked) bool { slices.Reverse(l.items); return false }
	refuse := func(*locked) bool { return true }
	full := lockedQueue(nil)
	full.TryEnqueue = func(l *locked, v int) bool { return v%1000 != 0 && l.put(v) }
	roomy := full
	roomy.Capacity = 100_000
	for _, c := range []struct {
		condition string
		object    spec.Object
	}{
		{"loss", lockedQueue(lose)},
		{"loss", lockedStack(lose)},
		{"at most once", lockedQueue(repeat)},
		{"matching", lockedStack(invent)},
		{"FIFO", lockedQueue(reverse)},
		{"LIFO", lockedStack(reverse)},
		{"empty", lockedQueue(refuse)},
		{"full", full},
		{"full", roomy},
	} {
		t.Run(c.condition, func(t *testing.T) {
			record(t, func(t testing.TB) {
				spec.Soak(t, c.object, spec.Linearizable, spec.Load{Goroutines: 3, Calls: 20_000})
			}).mustFail(c.condition + ": ")
		})
	}
}

func TestSoakRefusesToMoveNoItems(t *testing.T) {
	waiting := lockedQueue(nil)
	waiting.TryEnqueue, waiting.Enqueue = nil, func(*locked, context.Context, int) error { return nil }
	record(t, func(t testing.TB) { spec.Soak(t, waiting, spec.History, spec.Load{Goroutines: 2, Calls: 10}) }).
		mustFail("needs operations that do not wait")
}

func TestSoakChecksCustomModels(t *testing.T) {
	load := spec.Load{Goroutines: 3, Calls: 3000}
	spec.Soak(t, register(vmem.SeqCst), spec.Linearizable, load)
	spec.Soak(t, register(vmem.Release), spec.WeaklyLinearizable, load)

	skipping := spec.Custom[*atomic.Int64, int64]{
		New: func() *atomic.Int64 { return new(atomic.Int64) },
		Operations: []spec.Operation[*atomic.Int64, int64]{spec.Op("Next",
			func(x *atomic.Int64) int64 { n := x.Add(1); return n + n/500 },
			func(n int64) (int64, int64) { return n + 1, n + 1 })},
	}
	record(t, func(t testing.TB) { spec.Soak(t, skipping, spec.Linearizable, load) }).
		mustFail("real-time order", "Next() = 501", "it would give 500")
}

func TestCheckThatRunsOutOfTimeSaysSo(t *testing.T) {
	slow := spec.Custom[int, int]{
		New: func() int { return 0 },
		Operations: []spec.Operation[int, int]{spec.Op("Nothing",
			func(int) int { return 0 },
			func(int) (int, int) { time.Sleep(time.Millisecond); return 0, 0 })},
	}
	record(t, func(t testing.TB) {
		spec.Soak(t, slow, spec.Linearizable, spec.Load{Goroutines: 2, Calls: 1000, Patience: time.Millisecond})
	}).mustFail("incomplete", "ran out of time")
}

func TestHardwareFailureIsShrunk(t *testing.T) {
	backwards := soundBox.with(func(d *boxDesign) { d.newest = true }).asQueue()
	record(t, func(t testing.TB) {
		spec.Check(t, backwards, spec.Linearizable, spec.Random{Threads: 3, Calls: 10, Count: 20, Seed: 1})
	}).mustFail("TryDequeue() = 2 [main] cannot come next: it would give 1", "Scenario: TryEnqueue TryEnqueue (", "spec.Check(t, backwards, spec.Linearizable, spec.Scenario{")
}

func TestHardwareUsesClocksOnlyForRealTime(t *testing.T) {
	// Read sleeps until well after Write is over, and still misses it.
	type cell struct{ written chan struct{} }
	forgetful := spec.Custom[cell, int]{
		New: func() cell { return cell{written: make(chan struct{})} },
		Operations: []spec.Operation[cell, int]{
			spec.Op("Write", func(c cell) int { close(c.written); return 0 }, func(int) (int, int) { return 1, 0 }),
			spec.Op("Wait", func(c cell) int { <-c.written; time.Sleep(2 * time.Millisecond); return 0 }, func(s int) (int, int) { return s, 0 }),
			spec.Op("Read", func(cell) int { return 0 }, func(s int) (int, int) { return s, s }),
		},
	}
	late := spec.Scenario{Threads: [][]string{{"Write()"}, {"Wait()", "Read()"}}}
	spec.Check(t, forgetful, spec.WeaklyLinearizable, late, stress.Rounds(8))
	if raceDetector {
		return // an expected fault is not run
	}
	r := record(t, func(t testing.TB) {
		spec.Check(t, forgetful, spec.Linearizable, late, stress.Rounds(32), stress.ExpectFault(stress.Spec))
	})
	if !strings.Contains(r.output.String(), "real-time order") {
		t.Errorf("the stale read went unseen:\n%s", &r.output)
	}
}

func TestHangNamesEachPendingCall(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	stuck := lockedQueue(nil)
	stuck.TryEnqueue = func(*locked, int) bool { <-release; return true }
	record(t, func(t testing.TB) {
		scenario := spec.Scenario{Threads: [][]string{{"TryDequeue"}, {"TryDequeue", "TryEnqueue"}}}
		spec.Check(t, stuck, spec.History, scenario, stress.HangAfter(400*time.Millisecond))
	}).mustFail("hang", "thread 1 is in no call", "thread 2 is in TryEnqueue(1)")
}

func TestPanicNamesItsCall(t *testing.T) {
	for cause, crash := range map[string]func(){"boom": func() { panic("boom") }, "runtime.Goexit": runtime.Goexit} {
		crashing := lockedQueue(nil)
		crashing.TryEnqueue = func(*locked, int) bool { crash(); return true }
		record(t, func(t testing.TB) {
			spec.Check(t, crashing, spec.History, spec.Scenario{Threads: [][]string{{"TryDequeue"}, {"TryEnqueue"}}})
		}).mustFail("panic: thread 2 is in TryEnqueue(1): " + cause)
	}
}

// One round of a lock that does nothing must race. It would not if recording a
// call ordered it with another goroutine's.
func TestRecordingAddsNoSynchronisation(t *testing.T) {
	if !raceDetector {
		t.Skip("needs -race")
	}
	const child = "SPEC_TEST_IDLE_LOCK"
	if os.Getenv(child) != "" {
		spec.Check(t, spec.Lock{New: func() sync.Locker { return new(idleLock) }}, spec.Linearizable,
			spec.Scenario{Threads: [][]string{{"Lock"}, {"Lock"}}}, stress.Rounds(1))
		return
	}
	command := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	command.Env = append(os.Environ(), child+"=1", "GORACE=atexit_sleep_ms=0")
	if output, _ := command.CombinedOutput(); !strings.Contains(string(output), "DATA RACE") {
		t.Errorf("the race detector saw nothing:\n%s", output)
	}
}

type idleLock struct{}

func (*idleLock) Lock()   {}
func (*idleLock) Unlock() {}
