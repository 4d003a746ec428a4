// Package symtab reads what the linker recorded about the running program's
// functions: their code, their arguments and the variables in their frames.
//
// The layouts are those of runtime/runtime2.go, symtab.go and stack.go in Go 1.26
// and 1.27. They are tried on a known function first, and nothing is found if
// they do not fit.
package symtab

import (
	"runtime"
	"unsafe"
)

// record is the runtime's _func. Two tables of 32-bit offsets follow it.
type record struct {
	entryOffset uint32 // all ones in the stand-in for an inlined call
	_           int32
	argsSize    int32
	deferReturn uint32
	_           [3]uint32
	numPCData   uint32
	_           [2]uint32
	_, flags, _ uint8
	numFuncData uint8
}

const flagAssembly = 4

// The kinds of a function's data.
const (
	localPointers = 1
	stackObjects  = 2
	openDefers    = 4
	argumentInfo  = 5
)

// Func is a function of the running program.
type Func struct {
	Entry  uintptr
	record *record
	table  *Table
}

// Table finds functions.
type Table struct {
	text     uintptr // what entries are relative to
	funcData uintptr // what functions' data are relative to
}

// Find returns the function whose own code, inlined calls included, holds pc.
func (t *Table) Find(pc uintptr) (Func, bool) {
	f, ok := find(pc)
	f.table = t
	return f, ok && f.Entry-uintptr(f.record.entryOffset) == t.text
}

func find(pc uintptr) (Func, bool) {
	entry := entryOf(pc)
	for pc = entry; entry != 0 && entryOf(pc) == entry; pc++ {
		if r := (*record)(unsafe.Pointer(runtime.FuncForPC(pc))); r.entryOffset != ^uint32(0) {
			return Func{Entry: entry, record: r}, true
		}
	}
	return Func{}, false
}

func entryOf(pc uintptr) uintptr {
	if f := runtime.FuncForPC(pc); f != nil {
		return f.Entry()
	}
	return 0
}

// lastWhere returns the end of the run of addresses, from pc up, for which holds is true.
func lastWhere(pc uintptr, holds func(pc uintptr) bool) uintptr {
	step := uintptr(64)
	for ; holds(pc + step); step *= 2 {
		pc += step
	}
	for ; step > 0; step /= 2 {
		if holds(pc + step) {
			pc += step
		}
	}
	return pc
}

// Read returns the value at an address in the program's code or read-only data.
//
//go:nocheckptr
func Read[T any](address uintptr) T { return **(**T)(unsafe.Pointer(&address)) }

// Name returns f's name with its package's path.
func (f Func) Name() string { return (*runtime.Func)(unsafe.Pointer(f.record)).Name() }

// Code returns f's instructions, and the padding after them.
func (f Func) Code() []byte {
	last := lastWhere(f.Entry, func(pc uintptr) bool { return entryOf(pc) == f.Entry })
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&f.Entry)), last+1-f.Entry)
}

// Compiled reports whether f comes from the compiler, and so follows its
// conventions. Assembly and the linker's trampolines do not.
func (f Func) Compiled() bool {
	return f.record.flags&flagAssembly == 0 && f.record.argsSize >= 0 && f.data(localPointers) != 0
}

// Recovery returns where f goes on after one of its deferred calls has recovered
// from a panic, or 0 if it defers none.
func (f Func) Recovery() uintptr {
	if f.record.deferReturn == 0 {
		return 0
	}
	return f.Entry + uintptr(f.record.deferReturn)
}

// dataOffset returns the address of the offset of f's data of a kind.
func (f Func) dataOffset(kind uint8) uintptr {
	return uintptr(unsafe.Pointer(f.record)) + unsafe.Sizeof(record{}) + 4*(uintptr(f.record.numPCData)+uintptr(kind))
}

// data returns the address of f's data of a kind, or 0.
func (f Func) data(kind uint8) uintptr {
	if kind >= f.record.numFuncData {
		return 0
	}
	offset := Read[uint32](f.dataOffset(kind))
	if offset == ^uint32(0) {
		return 0
	}
	return f.table.funcData + uintptr(offset)
}
