// Package tally has state that only some executions touch.
package tally

var counts = map[string]int{}

// Next counts its calls.
func Next() int {
	counts[""]++
	return counts[""]
}
