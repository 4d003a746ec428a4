//go:build linux && (amd64 || arm64)

package outside

import (
	"fmt"
	"io"
	"os"
	"syscall"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim/gate"
)

// A descriptor is a real one, under a number that does not depend on the schedule.
type descriptor struct {
	real   int
	area   *area
	closed bool
	// One that was open before the execution stays open, and gets its offset back.
	inherited bool
	offset    int64
}

// The numbers of an execution's own descriptors lie between the real ones and gate.EndDescriptor.
const firstDescriptor = 1 << 29

var descriptors = map[int32]*descriptor{}

func (c *call) newDescriptor(real uintptr, a *area) uintptr {
	if a == nil {
		a = new(area)
	}
	for {
		if n := firstDescriptor + int32(number(c.Thread)%firstDescriptor); descriptors[n] == nil {
			descriptors[n] = &descriptor{real: int(real), area: a}
			return uintptr(n)
		}
	}
}

// descriptor returns the one that an argument names, or nil, and puts the real one in its place.
func (c *call) descriptor(i int) *descriptor {
	n := int32(c.Arguments[i])
	if descriptors[n] == nil && n >= 0 && n < firstDescriptor {
		descriptors[n] = c.inherit(int(n))
	}
	d := descriptors[n]
	if d != nil {
		c.Arguments[i] = uintptr(d.real)
	}
	return d
}

func (c *call) inherit(real int) *descriptor {
	d := &descriptor{real: real, inherited: true, area: new(area)}
	var info syscall.Stat_t
	if d.standard() {
		return d
	}
	if syscall.Fstat(real, &info) != nil {
		return nil
	}
	if kind := info.Mode & syscall.S_IFMT; kind != syscall.S_IFREG && kind != syscall.S_IFDIR && !isHarmless(d.path()) {
		c.RefuseOutside("a pipe, a socket or a device that was opened outside the simulation", d.path())
	}
	if a := areaOf(d.path()); a != nil {
		d.area = a
	}
	d.offset, _ = syscall.Seek(real, 0, io.SeekCurrent)
	return d
}

// isHarmless reports whether a path is a device that keeps nothing.
func isHarmless(path string) bool {
	return path == "/dev/null" || path == "/dev/zero" || path == "/dev/full" || isRandom(path)
}

func isRandom(path string) bool { return path == "/dev/urandom" || path == "/dev/random" }

// standard reports whether d is standard input, output or error.
func (d *descriptor) standard() bool { return d.inherited && d.real <= 2 }

func (d *descriptor) path() string {
	path, _ := os.Readlink(fmt.Sprint("/proc/self/fd/", d.real))
	return path
}

func closeDescriptors() {
	for _, d := range descriptors {
		switch {
		case d == nil || d.standard():
		case d.inherited:
			syscall.Seek(d.real, d.offset, io.SeekStart)
			syscall.Flock(d.real, syscall.LOCK_UN)
		case !d.closed:
			syscall.Close(d.real)
		}
	}
	clear(descriptors)
}

// use is the step of an operation on the descriptor in the first argument. It returns nil if that is not open.
func (c *call) use(name string, changes bool) *descriptor {
	d := c.descriptor(0)
	if d == nil || d.standard() {
		return d
	}
	c.LoopPoint(uint64(c.Number))
	step := c.Begin(name)
	if step != nil {
		step.Describe(shown(d.path()))
	}
	d.area.take(c.Thread, changes)
	if step.End(); d.closed {
		return nil
	}
	return d
}

func (c *call) close() (uintptr, syscall.Errno) {
	d := c.use("close file", true)
	if d == nil {
		return 0, syscall.EBADF
	}
	if c.Progress(); d.standard() {
		return 0, 0
	}
	if d.closed = true; d.inherited {
		return 0, 0
	}
	return c.issueOnce()
}

func (c *call) read() (uintptr, syscall.Errno) {
	d := c.use("read file", false)
	switch {
	case d == nil:
		return 0, syscall.EBADF
	case d.standard():
		return 0, 0 // as under go test, there is no input
	case c.Number == syscall.SYS_GETDENTS64 && c.HasCompany() && d.path() == scratch:
		c.RefuseOutside("listing the whole temporary folder beside other goroutines", "")
	case !d.area.inScratch() && isRandom(d.path()):
		c.Arguments[0], c.Arguments[1] = c.Arguments[1], c.Arguments[2]
		return c.random()
	}
	c.fills(1, c.Arguments[2])
	n, err := c.issue()
	if err == 0 && n > 0 {
		c.Progress()
	}
	return n, err
}

func (c *call) write() (uintptr, syscall.Errno) {
	if d := descriptors[int32(c.Arguments[0])]; c.Number == syscall.SYS_WRITE && (c.Arguments[0] == 1 || c.Arguments[0] == 2 || d != nil && d.standard()) {
		gate.Hooks.Print(string(unsafe.Slice((*byte)(c.pointer(1)), c.Arguments[2])))
		return c.Arguments[2], 0
	}
	n, err := c.changeFile()
	if err == 0 {
		c.stamp(int(c.Arguments[0]))
	}
	return n, err
}

func (c *call) changeFile() (uintptr, syscall.Errno) {
	d := c.use("write file", true)
	switch {
	case d == nil:
		return 0, syscall.EBADF
	case d.area.inScratch():
		d.area.save(c.Thread)
	case c.Number == syscall.SYS_FCHMOD || d.inherited && !isHarmless(d.path()):
		c.refuseChange(d.path())
	}
	return c.issue() // if the execution has opened a file elsewhere, that was to read it
}

// stamp gives a file in the scratch folder the simulated time.
func (c *call) stamp(real int) {
	if areaOf((&descriptor{real: real}).path()) != nil {
		now := syscall.NsecToTimespec(c.Run().WallAt(c.Clock()))
		times := [2]syscall.Timespec{now, now}
		syscall.Syscall6(syscall.SYS_UTIMENSAT, uintptr(real), 0, uintptr(unsafe.Pointer(&times)), 0, 0, 0)
	}
}

func (c *call) seek() (uintptr, syscall.Errno) {
	if c.use("seek in file", true) == nil {
		return 0, syscall.EBADF
	}
	c.Progress()
	return c.issue()
}

// flush has nothing to do, since no file outlives the execution.
func (c *call) flush() (uintptr, syscall.Errno) {
	if c.descriptor(0) == nil {
		return 0, syscall.EBADF
	}
	return 0, 0
}

func askFile(size uintptr) answer {
	return func(c *call) (uintptr, syscall.Errno) {
		if c.use("stat file", false) == nil {
			return 0, syscall.EBADF
		}
		c.fills(1, size)
		return c.issue()
	}
}

func setsFlags(command uintptr) bool { return command == syscall.F_SETFL || command == syscall.F_SETFD }

func (c *call) fcntl() (uintptr, syscall.Errno) {
	switch d, command := c.descriptor(0), c.Arguments[1]; {
	case d == nil:
		return 0, syscall.EBADF
	case setsFlags(command) && d.inherited:
		return 0, 0
	case !setsFlags(command) && command != syscall.F_GETFL && command != syscall.F_GETFD:
		c.refuse()
	}
	return c.issue()
}

// flock waits in the simulator, and not in the kernel.
func (c *call) flock() (uintptr, syscall.Errno) {
	number, waits := c.Arguments[0], c.Arguments[1]&syscall.LOCK_NB == 0
	for c.Arguments[1] |= syscall.LOCK_NB; ; c.Arguments[0] = number {
		since := c.Point()
		d := c.use("lock file", false)
		if d == nil {
			return 0, syscall.EBADF
		}
		if !d.area.inScratch() {
			c.refuseChange(d.path())
		}
		_, err := c.issue()
		if err == 0 {
			c.Progress()
			d.area.take(c.Thread, true)
		}
		if err != syscall.EWOULDBLOCK || !waits {
			return 0, err
		}
		c.Waits(waitingForIO)
		c.Block(since, "a file's lock")
	}
}
