// Package os stands in for the parts of package os that change the process.
package os

import (
	"os"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

// Exit ends the execution.
func Exit(code int) { rt.Exit(code) }

// Setenv sets a variable for the rest of the execution.
func Setenv(key, value string) error {
	remember(key)
	return os.Setenv(key, value)
}

// Unsetenv removes a variable for the rest of the execution.
func Unsetenv(key string) error {
	remember(key)
	return os.Unsetenv(key)
}

func remember(key string) {
	old, wasSet := os.LookupEnv(key)
	rt.AtReset(func() {
		// These fail only for a key that could not have been changed either.
		if _ = os.Unsetenv(key); wasSet {
			_ = os.Setenv(key, old)
		}
	})
}
