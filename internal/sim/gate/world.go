package gate

import "unsafe"

// This file is also compiled into package syscall, so it may import only unsafe.

// World is what simulated code has in place of the operating system. An end is the
// poll.FD of a connection, a listener or a pipe. Its operations give EBADF once it is closed.
type World struct {
	// Refuse ends the search. The first text is the cause, and the second its particulars.
	Refuse func(cause, detail string)
	// Unseen says that assembly is given an address, and reports whether others may know that address.
	Unseen func(address uintptr) (shared bool)
	// Call answers a system call of Linux.
	Call func(c SystemCall) (result uintptr, errno uintptr)

	Listen func(end unsafe.Pointer, at Place) (Place, error)
	Dial   func(end unsafe.Pointer, to Place) (local Place, err error)
	Accept func(listener, end unsafe.Pointer) (local, remote Place, err error)
	Pipe   func(reader, writer unsafe.Pointer)

	Receive  func(end unsafe.Pointer, most int) ([]byte, error)
	Send     func(end unsafe.Pointer, data string) (int, error)
	Deadline func(end unsafe.Pointer, after int64, reads, writes bool) error // zero is none
	Shut     func(end unsafe.Pointer, reads, writes bool) error
	Hangup   func(end unsafe.Pointer) error

	// Listeners are those that were opened natively, as by TestMain.
	Listeners *NativeListener
}

// Place is an address. For a Unix socket, Host is the path. Otherwise it
// is the bytes of a loopback address, or empty for all of them.
type Place struct {
	Host string
	Port int
	Unix bool
}

// NativeListener is a real listener. Simulated code gets one in memory in its place.
type NativeListener struct {
	End    unsafe.Pointer
	At     Place
	Served bool // a native goroutine accepts from it
	Closed bool
	Next   *NativeListener
}

// SystemCall is a call's number and arguments. Those that lay between the bounds of
// the caller's stack must follow that stack when it moves.
type SystemCall struct {
	Number    uintptr
	Arguments [6]uintptr
	Bounds    [2]uintptr
}

// EndDescriptor is the file descriptor of every end.
const EndDescriptor = 1 << 30
