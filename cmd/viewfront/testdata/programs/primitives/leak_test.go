package primitives

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestNobodyReceives_leak(t *testing.T) {
	c := make(chan int)
	go func() { c <- 1 }()
}

func TestNobodyUnlocks_leak(t *testing.T) {
	var mu sync.Mutex
	mu.Lock()
	go mu.Lock()
}

func TestIdleWorker_warning(t *testing.T) {
	jobs := make(chan int)
	go func() {
		for range jobs {
		}
	}()
	jobs <- 1
}

func TestMissedWakeUp_leak(t *testing.T) {
	wake := make(chan int)
	go func() { <-wake }()
	trySend(wake, 1)
}

func TestJanitorHidesNo_leak(t *testing.T) {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
	go func() { make(chan int) <- 1 }()
}

func TestCleanupReleasesTheSender(t *testing.T) {
	c := make(chan int)
	go func() { c <- 1 }()
	t.Cleanup(func() { <-c })
}

func TestSenderAfterATimeout_leak(t *testing.T) {
	result := make(chan int)
	go func() { result <- 1 }()
	select {
	case <-result:
	case <-time.After(time.Hour):
	}
}

func TestBlockedInABubble_panic(t *testing.T) {
	synctest.Test(t, func(*testing.T) { go func() { <-make(chan int) }() })
}

type retrier struct{ attempts int }

func TestSendAfterRetries_leak(t *testing.T) {
	r, c := new(retrier), make(chan int)
	go func() {
		for ; r.attempts < 20; r.attempts++ {
			time.Sleep(time.Millisecond)
		}
		c <- r.attempts
	}()
}
