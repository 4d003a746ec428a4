package primitives

import (
	"context"
	"reflect"
	"testing"
	"testing/synctest"
	"time"
)

func trySend[T any](c chan<- T, v T) bool {
	select {
	case c <- v:
		return true
	default:
		return false
	}
}

func tryReceive[T any](c <-chan T) (v T) {
	select {
	case v = <-c:
	default:
	}
	return v
}

func TestSendersInAnyOrder(t *testing.T) {
	c := make(chan int)
	go func() { c <- 1; c <- 2 }()
	go func() { c <- 3 }()
	outcome(t, "1 2 3|1 3 2|3 1 2", <-c, <-c, <-c)
}

func TestLength(t *testing.T) {
	c := make(chan int, 2)
	go func() { c <- 1; c <- 2; c <- 3 }()
	a, b := len(c), len(c)
	outcome(t, "0 0 2|0 1 2|0 2 2|1 1 2|1 2 2|2 2 2", a, b, cap(c))
	for range 3 {
		<-c
	}
}

func TestReflectedLength(t *testing.T) {
	c := make(chan int, 2)
	c <- 1
	outcome(t, "1", reflect.ValueOf(c).Len())
}

func TestPollsNeverMeet(t *testing.T) {
	c := make(chan int)
	var sent bool
	var got int
	together(func() { sent = trySend(c, 1) }, func() { got = tryReceive(c) })
	outcome(t, "false 0", sent, got)
}

func TestPollMeetsWaiter(t *testing.T) {
	c := make(chan int)
	var got int
	together(func() { trySend(c, 1); close(c) }, func() { got = <-c })
	outcome(t, "0|1", got)
}

func TestSelectTakesAnyReadyCase(t *testing.T) {
	a, b, closed := make(chan int, 1), make(chan int, 1), make(chan int)
	var never chan int
	a <- 1
	close(closed)
	got := ""
	select {
	case <-a:
		got = "a"
	case b <- 1:
		got = "b"
	case <-closed:
		got = "closed"
	case <-never:
		got = "nil"
	default:
		got = "default"
	}
	outcome(t, "a|b|closed", got)
}

func TestSelectIsAtomic(t *testing.T) {
	a, b := make(chan int, 1), make(chan int, 1)
	b <- 2
	got := 0
	together(func() { a <- 1; tryReceive(b) }, func() {
		select {
		case got = <-a:
		case got = <-b:
		default:
		}
	})
	outcome(t, "1|2", got)
}

func TestSelectsMeet(t *testing.T) {
	a, b := make(chan int), make(chan int)
	var x, y int
	exchange := func(in, out chan int, v int, got *int) func() {
		return func() {
			select {
			case *got = <-in:
			case out <- v:
			}
		}
	}
	together(exchange(a, b, 1, &x), exchange(b, a, 2, &y))
	outcome(t, "0 1|2 0", x, y)
}

func TestWaiterIsClaimedOnce(t *testing.T) {
	a, b, done := make(chan int), make(chan int), make(chan int)
	go func() {
		select {
		case v := <-a:
			done <- v
		case v := <-b:
			done <- v
		case <-t.Context().Done():
		}
	}()
	var x, y bool
	together(func() { x = trySend(a, 1) }, func() { y = trySend(b, 2) })
	if x || y {
		<-done
	}
	outcome(t, "false false|false true|true false", x, y)
}

func TestCancelledWaiterTakesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	c := make(chan int)
	go func() {
		select {
		case <-c:
		case <-ctx.Done():
		}
	}()
	cancel()
	outcome(t, "false", trySend(c, 1))
}

func TestCloseDrainsAndPanics(t *testing.T) {
	c := make(chan int, 2)
	c <- 7
	close(c)
	a, ok1 := <-c
	b, ok2 := <-c
	outcome(t, "7 true 0 false close of closed channel send on closed channel close of nil channel",
		a, ok1, b, ok2, panicOf(func() { close(c) }), panicOf(func() { c <- 1 }), panicOf(func() { close(chan int(nil)) }))
}

func TestCloseBesideSend_race(t *testing.T) {
	c := make(chan int)
	together(func() { c <- 1 }, func() { close(c) })
}

func TestSendAfterClose_panic(t *testing.T) {
	c := make(chan int)
	close(c)
	together(func() { c <- 1 })
}

func TestWaitersAreServedInOrder(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		c := make(chan int)
		got := make([]int, 3)
		for i := range got {
			go func() {
				if i != 1 {
					got[i] = <-c
					return
				}
				select {
				case got[i] = <-c:
				case <-make(chan int):
				}
			}()
			synctest.Wait()
		}
		for i := range got {
			c <- i + 1
		}
		synctest.Wait()
		outcome(t, "[1 2 3]", got)
	})
}

func TestNilChannel_deadlock(t *testing.T) { <-chan int(nil) }

func TestEmptySelect_deadlock(t *testing.T) { select {} }

func TestUnbufferedOrdersBothWays(t *testing.T) {
	c := make(chan int)
	var x, y int
	together(func() { x = 1; c <- 0; y++ }, func() { y = 1; <-c; x++ })
}

func TestBufferedReceiveOrdersNothing_race(t *testing.T) {
	c := make(chan int, 1)
	x := 0
	together(func() { c <- 0; x++ }, func() { x = 1; <-c })
}

func TestChannelAsLock(t *testing.T) {
	c := make(chan int, 1)
	x := 0
	add := func() { c <- 0; x++; <-c }
	together(add, add)
	outcome(t, "2", x)
}

func TestSemaphoreOfTwo_race(t *testing.T) {
	c := make(chan int, 2)
	x := 0
	add := func() { c <- 0; x++; <-c }
	together(add, func() { time.Sleep(1); add() })
}

func TestLengthOrdersNothing_race(t *testing.T) {
	c := make(chan int, 1)
	x := 0
	together(func() { x = 1; c <- 0 }, func() {
		if len(c) == 1 {
			x++
		}
	})
}

func TestOnlyTheChosenCaseOrders_race(t *testing.T) {
	a, b := make(chan struct{}), make(chan struct{})
	close(b)
	x := 0
	together(func() { x = 1; close(a) }, func() {
		select {
		case <-a:
		case <-b:
			x++
		}
	})
}

func TestFirstCloseWakesASelect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first, second := make(chan struct{}), make(chan struct{})
		go func() {
			select {
			case <-first:
			case <-second:
				t.Error("woken by the second close")
			}
		}()
		synctest.Wait()
		close(first)
		close(second)
	})
}

func TestSelectAfterTwoCloses_assertion(t *testing.T) {
	first, second := make(chan struct{}), make(chan struct{})
	together(func() {
		select {
		case <-first:
		case <-second:
			t.Error("it began after both")
		}
	}, func() { close(first); close(second) })
}

func TestCloseWakesASelectBeforeAReset(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		done, timer := make(chan struct{}), time.NewTimer(time.Hour)
		go func() {
			select {
			case <-done:
			case <-timer.C:
				t.Error("woken by the timer")
			}
		}()
		synctest.Wait()
		close(done)
		timer.Reset(0)
	})
}
