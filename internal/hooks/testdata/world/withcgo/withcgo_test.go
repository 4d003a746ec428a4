package withcgo

import "testing"

// want refused: cgo cannot be simulated at withcgo.go:5
func TestOne(t *testing.T) {
	if one() != 1 {
		t.Error("not one")
	}
}
