package symtab

import "unsafe"

// Open returns the table of the running program, or nil if it cannot be read.
//
// The runtime does not say where functions' data start. The linker puts them after
// the last function's record and some padding, so Open looks there for the start
// that gives the right facts about a function that it knows.
func Open() *Table {
	function := landmark
	known, ok := find(**(**uintptr)(unsafe.Pointer(&function)))
	if !ok || known.record.argsSize != 24 || known.record.numFuncData <= argumentInfo {
		return nil
	}
	last, ok := find(lastWhere(known.Entry, func(pc uintptr) bool { return entryOf(pc) != 0 }))
	if !ok {
		return nil
	}
	const mostPadding = 64
	end := last.dataOffset(last.record.numFuncData)
	known.table = &Table{text: known.Entry - uintptr(known.record.entryOffset)}
	for start := end; start <= end+mostPadding; start += 4 {
		if known.table.funcData = start; isLandmark(known) {
			return known.table
		}
	}
	return nil
}

const landmarkWords = 37

//go:noinline
func landmark(a uint8, b uint32, c uint16, visit *int) {
	var variable [landmarkWords]*int
	variable[int(a)+int(b)+int(c)] = visit
	use(&variable)
}

//go:noinline
func use(variable *[landmarkWords]*int) { variable[0] = nil }

func isLandmark(f Func) bool {
	arguments, objects := f.data(argumentInfo), f.data(stackObjects)
	return arguments != 0 && Read[[9]byte](arguments) == [...]byte{0, 1, 4, 4, 8, 2, 16, 8, endOfArguments} &&
		objects != 0 && Read[uintptr](objects) == 1 && f.Objects()[0].Size == 8*landmarkWords
}
