package frames

var (
	sizeReader Reader
	sizes      table[uint8]
)

// AccessSize returns the size of the access that the compiler announced with the
// call of runtime.raceread or runtime.racewrite that returns to pc, or 0 if it is
// not known. The size runs from the hook's address to the last byte that the code
// touches: it is 16 where only the length of a slice is read, and never above 24.
// It is 0 for a read whose value the code does not use.
//
// It is for one goroutine at a time.
func AccessSize(pc uintptr) int {
	if !sizeReader.started {
		sizes = newTable[uint8]()
		sizeReader.start()
	}
	if sizes.find(pc).pc != pc && sizeReader.program != nil {
		sizes.add(pc, 0)
		sizeReader.program.AccessSizes(pc, sizes.add)
	}
	return int(sizes.find(pc).value)
}
