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

func TestStaleTick(t *testing.T) {
	timer := time.NewTimer(time.Millisecond)
	time.Sleep(time.Second)
	if timer.Reset(time.Hour); len(timer.C) != 1 {
		t.Error("the old tick is gone")
	}
}
