package structtest

import (
	"fmt"
	"strings"
	"testing"
)

// Panics checks that f panics with a message that contains want.
func Panics(t *testing.T, want string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
			t.Errorf("panicked with %s, want %q", got, want)
		}
	}()
	f()
}
