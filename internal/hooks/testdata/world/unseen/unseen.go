// Package unseen has code that the compiler does not instrument.
package unseen

import "unsafe"

var calls int64

func sum(a, b int64) int64

//go:noescape
func first(values []int64) int64

//go:noescape
func second(p unsafe.Pointer, size uintptr) int64

//go:noescape
func secondAt(address uintptr) int64

//go:noescape
func setAt(address uintptr, from *int64)

func increment(*int64)

func count()

func atomicIncrement(p *int64)

//go:linkname move runtime.memmove
func move(to, from unsafe.Pointer, size uintptr)

//go:norace
func quietIncrement(p *int64) { *p++ }
