//go:build vfhooks

package stress_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/viewfront/viewfront/stress"
)

func wantPhrases(t *testing.T, report string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(report, phrase) {
			t.Errorf("no %q in: %s", phrase, report)
		}
	}
}

type account struct {
	mu      sync.Mutex
	entries map[string]int
	done    chan int
}

func newAccount() *account {
	return &account{entries: map[string]int{}, done: make(chan int, 1)}
}

func transfer(from, to *account) {
	from.mu.Lock()
	defer from.mu.Unlock()
	to.mu.Lock()
	defer to.mu.Unlock()
}

func TestDeadlockNamesLocksAndHolders(t *testing.T) {
	report := reportOf(t, func(t *stress.T) {
		savings, loan := newAccount(), newAccount()
		repay := func() { transfer(savings, loan) }
		t.Go(repay)
		transfer(loan, savings)
	})
	wantPhrases(t, report, "on savings.mu", "which repay has held since", "on loan.mu", "which main has held since", "stress_test.transfer names_test.go:")
}

func TestRaceNamesMapsSlicesAndChannels(t *testing.T) {
	report := reportOf(t, func(t *stress.T) {
		a := newAccount()
		results := make([]int, 2)
		t.Go(func() {
			results[1] = 7
			a.entries["x"] = 1
			a.done <- 5
			a.entries["y"] = 2
		})
		<-a.done
		a.entries["z"] = results[1]
	})
	wantPhrases(t, report, "writes a.entries at", "write results[1] = 7", "send a.done (5)")
}
