// Package primitives holds small programs for each simulated primitive. A test's
// name ends in its verdict or kind of failure, unless it is to be verified.
package primitives

import (
	"fmt"
	"os"
	"sync"
	"testing"
)

// outcome prints what happened, and all that Go allows, separated by bars.
func outcome(t *testing.T, allowed string, values ...any) {
	fmt.Fprintf(os.Stdout, "outcome\t%s\t%s\t%s", t.Name(), allowed, fmt.Sprintln(values...))
}

// together runs the functions side by side.
func together(fs ...func()) {
	var wg sync.WaitGroup
	for _, f := range fs {
		wg.Go(f)
	}
	wg.Wait()
}

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}
