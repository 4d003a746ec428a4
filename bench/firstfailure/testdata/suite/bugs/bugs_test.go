package bugs

import (
	"sync"
	"testing"
	"time"
)

func TestRace(t *testing.T) {
	var wg sync.WaitGroup
	n := 0
	wg.Go(func() { n++ })
	n++
	wg.Wait()
}

var runs int

func TestThirdRun(t *testing.T) {
	if runs++; runs == 3 {
		t.Error("the third run")
	}
}

func TestHang(t *testing.T) { time.Sleep(time.Hour) }

func TestMissed(t *testing.T) {}

func TestFixed(t *testing.T) {}
