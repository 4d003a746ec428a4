// Package hooks stands in for the race runtime, so that a main package can be
// compiled with -gcflags=-race on any platform.
package hooks

import (
	"runtime"
	_ "unsafe"
)

// OnAccess, if set, is told of each hook that has no size.
var OnAccess func(pc, address uintptr, write bool)

//go:noinline
func tell(address uintptr, write bool) {
	if OnAccess != nil {
		var pc [1]uintptr
		runtime.Callers(3, pc[:])
		OnAccess(pc[0], address, write)
	}
}

//go:linkname read runtime.raceread
func read(address uintptr) { tell(address, false) }

//go:linkname write runtime.racewrite
func write(address uintptr) { tell(address, true) }

//go:linkname readRange runtime.racereadrange
func readRange(address, size uintptr) {}

//go:linkname writeRange runtime.racewriterange
func writeRange(address, size uintptr) {}

//go:linkname enter runtime.racefuncenter
func enter(pc uintptr) {}

//go:linkname exit runtime.racefuncexit
func exit() {}
