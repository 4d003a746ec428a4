package foreign

import (
	"testing"
	_ "unsafe"
)

//go:linkname fastrand runtime.fastrand
func fastrand() uint32

//go:linkname procPin runtime.procPin
func procPin() int

func TestOthersStillRun(t *testing.T) {
	if fastrand() == fastrand() {
		t.Error("the stream is stuck")
	}
}

func TestCgo_refused(t *testing.T) { twice(1) }

func TestLinked_refused(t *testing.T) { procPin() }
