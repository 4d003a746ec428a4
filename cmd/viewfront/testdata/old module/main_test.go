package main

import (
	"testing"
	"time"

	"example.com/pool"
)

func TestVendored(t *testing.T) { <-pool.Run(main) }

func TestSharedLoopVariable_race(t *testing.T) {
	for _, v := range []int{1, 2} {
		pool.Run(func() { _ = v })
	}
}

func TestNilPanic(t *testing.T) {
	defer func() {
		if value := recover(); value != nil {
			t.Error(value)
		}
	}()
	panic(nil)
}

func TestStaleTick(t *testing.T) {
	timer := time.NewTimer(time.Millisecond)
	time.Sleep(time.Second)
	if timer.Reset(time.Hour); len(timer.C) != 1 {
		t.Error("the old tick is gone")
	}
}
