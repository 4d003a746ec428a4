// Package bubble tells whether a goroutine is in a bubble of package testing/synctest.
package bubble

import "time"

// Inside reports whether the caller is in a bubble. Only there does time.Now leave out
// its monotonic reading, which is what Round(0) strips.
func Inside() bool {
	now := time.Now()
	return now == now.Round(0)
}
