// Package primitives holds small programs for each thing that the simulator stands in for.
// A test's name ends in its verdict or kind of failure, unless it is to be verified.
package primitives

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

var reach = flag.Int("reach", -1, "fail at a test's `n`th outcome, to show that it can be had; 0 fails at any")

// outcome checks what happened against all that Go allows, which is separated by bars.
func outcome(t *testing.T, allowed string, values ...any) {
	all, got := strings.Split(allowed, "|"), strings.TrimSpace(fmt.Sprintln(values...))
	switch n := slices.Index(all, got) + 1; {
	case n == 0:
		t.Errorf("got %q, and Go allows only %q", got, all)
	case *reach == 0 || *reach == n:
		t.Errorf("reached one of %d outcomes", len(all))
	}
}

// together runs the functions side by side.
func together(fs ...func()) {
	var wg sync.WaitGroup
	for _, f := range fs {
		wg.Go(f)
	}
	wg.Wait()
}

// branch makes the search run a test more than once.
func branch() {
	var n atomic.Int32
	go n.Store(1)
	n.Load()
}

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}
