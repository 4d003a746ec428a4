package primitives

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestAtomicsAreSequentiallyConsistent(t *testing.T) {
	var x, y atomic.Int32
	var a, b int32
	together(func() { x.Store(1); a = y.Load() }, func() { y.Store(1); b = x.Load() })
	outcome(t, "0 1|1 0|1 1", a, b)
}

func TestAtomicFunctions(t *testing.T) {
	var n uint64 = 1
	together(func() { atomic.OrUint64(&n, 6) }, func() { atomic.AndUint64(&n, 3) }, func() { atomic.CompareAndSwapUint64(&n, 7, 8) })
	outcome(t, "0|3|7|8", n)
}

func TestPlainWriteBetweenAtomicPhases(t *testing.T) {
	var n int32
	add := func() { atomic.AddInt32(&n, 1) }
	together(add, add)
	n = 10
	together(add, add)
	outcome(t, "12", atomic.LoadInt32(&n))
}

func TestMixedAccess_race(t *testing.T) {
	var n, seen int32
	together(func() { atomic.AddInt32(&n, 1) }, func() { seen = n })
	_ = seen
}

func TestStoreDoesNotAcquire_race(t *testing.T) {
	var flag atomic.Bool
	x := 0
	together(func() { x = 1; flag.Store(true) }, func() { time.Sleep(1); flag.Store(false); x++ })
}

func TestValue(t *testing.T) {
	var v atomic.Value
	var swapped bool
	together(func() { v.Store(1) }, func() { swapped = v.CompareAndSwap(1, 2) })
	outcome(t, "false 1 true|true 2 true", swapped, v.Load(), panicOf(func() { v.Store("") }) != nil)
}

func TestTryLock(t *testing.T) {
	var mu sync.Mutex
	var ok bool
	together(func() { mu.Lock(); defer mu.Unlock() }, func() {
		if ok = mu.TryLock(); ok {
			mu.Unlock()
		}
	})
	outcome(t, "false|true", ok)
}

func TestFailedTryLockOrdersNothing_race(t *testing.T) {
	var mu sync.Mutex
	x := 0
	together(func() { x = 1; mu.Lock() }, func() {
		if time.Sleep(1); !mu.TryLock() {
			x++
		}
	})
}

func TestLockOrder_deadlock(t *testing.T) {
	var a, b sync.Mutex
	both := func(x, y sync.Locker) func() { return func() { x.Lock(); y.Lock(); y.Unlock(); x.Unlock() } }
	together(both(&a, &b), both(&b, &a))
}

func TestUnlockUnlocked_panic(t *testing.T) { panicOf(func() { new(sync.Mutex).Unlock() }) }

func TestReadersAndWriter(t *testing.T) {
	var mu sync.RWMutex
	var x, a, b int
	read := func(p *int) func() { return func() { mu.RLock(); *p = x; mu.RUnlock() } }
	together(read(&a), read(&b), func() { mu.Lock(); x = 1; mu.Unlock() })
	outcome(t, "0 0|0 1|1 0|1 1", a, b)
}

func TestTryBothWays(t *testing.T) {
	var mu sync.RWMutex
	var read, wrote bool
	together(func() { read = mu.TryRLock() }, func() { wrote = mu.TryLock() })
	outcome(t, "false true|true false", read, wrote)
}

func TestAnotherGoroutineUnlocks(t *testing.T) {
	var mu sync.RWMutex
	x := 0
	mu.RLock()
	together(func() { x++; mu.RUnlock() }, func() { mu.Lock(); x *= 2; go mu.Unlock() })
	mu.RLock()
	outcome(t, "2", x)
}

func TestReadersAreUnordered_race(t *testing.T) {
	var mu sync.RWMutex
	x := 0
	write := func() { mu.RLock(); x++; mu.RUnlock() }
	together(write, func() { time.Sleep(1); write() })
}

func TestRecursiveReadLock_deadlock(t *testing.T) {
	var mu sync.RWMutex
	go func() {
		mu.Lock()
		defer mu.Unlock()
	}()
	mu.RLock()
	defer mu.RUnlock()
	mu.RLock()
	defer mu.RUnlock()
}

func TestWaitGroupWhoeverCallsDone(t *testing.T) {
	var wg sync.WaitGroup
	var a, b int
	finished := make(chan int)
	wg.Add(2)
	go func() { wg.Wait(); finished <- a + b }()
	go func() { a = 1; wg.Done() }()
	go func() {
		wg.Add(1)
		go func() { b = 2; wg.Done() }()
		wg.Done()
	}()
	outcome(t, "3", <-finished)
}

func TestAddAfterGo_race(t *testing.T) {
	var wg sync.WaitGroup
	go func() { wg.Add(1); wg.Done() }()
	wg.Wait()
}

func TestDoneDoesNotAcquire_race(t *testing.T) {
	var wg sync.WaitGroup
	x := 0
	wg.Add(2)
	together(func() { x = 1; wg.Done() }, func() { time.Sleep(1); wg.Done(); x++ })
}

func TestNegativeCounter_panic(t *testing.T) {
	var wg sync.WaitGroup
	wg.Add(1)
	done := func() { wg.Done() }
	together(done, done)
}

func TestMissingDone_deadlock(t *testing.T) {
	var wg sync.WaitGroup
	wg.Add(2)
	go wg.Done()
	wg.Wait()
}

func TestWaitGroupByValue_deadlock(t *testing.T) {
	var wg sync.WaitGroup
	wg.Add(1)
	go func(copied sync.WaitGroup) { copied.Done() }(wg)
	wg.Wait()
}

func TestCopyOfLockedMutex_deadlock(t *testing.T) {
	var mu sync.RWMutex
	mu.RLock()
	copied := mu
	mu.RUnlock()
	copied.Lock()
}

func TestUsedObjectsEqualNewOnes(t *testing.T) {
	var used, unused struct {
		sync.RWMutex
		sync.WaitGroup
		mu sync.Mutex
	}
	used.Go(func() { used.Lock(); used.Unlock(); used.mu.Lock(); used.mu.Unlock() })
	used.Wait()
	used.Add(1)
	used.WaitGroup = sync.WaitGroup{}
	used.Wait()
	outcome(t, "true", used == unused)
}

func wakeTwo(wake func(*sync.Cond)) {
	c, ready := sync.NewCond(new(sync.Mutex)), false
	wait := func() {
		c.L.Lock()
		defer c.L.Unlock()
		for !ready {
			c.Wait()
		}
	}
	together(wait, wait, func() { c.L.Lock(); ready = true; c.L.Unlock(); wake(c) })
}

func TestBroadcast(t *testing.T)               { wakeTwo((*sync.Cond).Broadcast) }
func TestSignalWakesOne_deadlock(t *testing.T) { wakeTwo((*sync.Cond).Signal) }

func TestOnce(t *testing.T) {
	var once sync.Once
	var x, a, b int
	together(func() { once.Do(func() { x = 1 }); a = x }, func() { once.Do(func() { x = 2 }); b = x })
	outcome(t, "1 1|2 2", a, b)
}

func TestOnceHelpers(t *testing.T) {
	calls := 0
	value, broken := sync.OnceValue(func() int { calls++; return calls }), sync.OnceFunc(func() { panic("no") })
	together(func() { value() }, func() { value() })
	outcome(t, "1 no no", value(), panicOf(broken), panicOf(broken))
}

func TestMap(t *testing.T) {
	var m sync.Map
	var a, b any
	n := 0
	together(func() { a, _ = m.LoadOrStore("k", 1) }, func() { b, _ = m.LoadOrStore("k", 2) }, func() {
		for range m.Range {
			n++
		}
	})
	outcome(t, "1 1 0|1 1 1|2 2 0|2 2 1", a, b, n)
}

func TestMapKeysAreUnordered_race(t *testing.T) {
	var m sync.Map
	x := 0
	together(func() { x = 1; m.Store(1, 1) }, func() { time.Sleep(1); m.Store(2, 2); m.Load(2); x++ })
}

func TestPoolMayForget(t *testing.T) {
	p := sync.Pool{New: func() any { return 0 }}
	p.Put(1)
	outcome(t, "0 0|0 1|1 0", p.Get(), p.Get())
}

func TestUseAfterPut_race(t *testing.T) {
	p := sync.Pool{New: func() any { return new(int) }}
	use := func() { x := p.Get().(*int); p.Put(x); *x = 1 }
	together(use, use)
}

func TestEveryStepOfAMapIsSeen(t *testing.T) {
	var m sync.Map
	var swapped, deleted bool
	together(func() { m.Store(1, 1); swapped = m.CompareAndSwap(1, 1, 2); _, deleted = m.LoadAndDelete(1) }, m.Clear)
	outcome(t, "true true|true false|false false", swapped, deleted)
}
