//go:build linux && (amd64 || arm64)

package outside

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"unsafe"

	"github.com/viewfront/viewfront/internal/sim"
)

// workingFolder is a cell that points to the string that the execution has changed to.
// The process's own stays as it is, and the kernel is given absolute paths.
var workingFolder *unsafe.Pointer

const (
	atWorkingFolder = -100
	atNoFollow      = 0x100
	mostLinks       = 40
)

func folderCell() *unsafe.Pointer {
	if workingFolder == nil {
		workingFolder = new(unsafe.Pointer)
	}
	return workingFolder
}

func (c *call) folder() string {
	defer c.Begin("").End()
	if changed := (*string)(sim.LoadPointer(c.Thread, folderCell(), sim.Serial)); changed != nil {
		return *changed
	}
	folder, _ := syscall.Getwd()
	return folder
}

// A target is a path that a call names.
type target struct {
	at      int // the argument; the one before it is a descriptor of the folder, if relative is set
	follows bool
	text    string
	given   []byte // the text, for the kernel
	base    *descriptor
	path    string // absolute and without links, once the step is taken
}

// target reads a path argument. relative says that a descriptor precedes it.
func (c *call) target(at int, relative, follows bool) *target {
	t := &target{at: at, follows: follows, text: c.text(at)}
	switch {
	case filepath.IsAbs(t.text):
	case relative && int32(c.Arguments[at-1]) != atWorkingFolder:
		if t.base = c.descriptor(at - 1); t.base == nil {
			t.base = &descriptor{closed: true}
		}
	case t.text != "":
		t.text = c.folder() + "/" + t.text
	}
	return t
}

// firstArea returns the area in which the search for t begins.
func (t *target) firstArea() *area {
	switch {
	case t.base == nil:
		return areaOf(filepath.Clean(t.text))
	case t.base.area.inScratch() || t.base.closed:
		return t.base.area
	}
	return areaOf(filepath.Join(t.base.path(), t.text))
}

// resolve follows links as the kernel will, and returns the areas on the way.
func (t *target) resolve() (passed []*area) {
	t.path = "/"
	if t.base != nil {
		t.path = t.base.path()
	}
	for rest, links := t.text, 0; rest != ""; {
		name, after, more := strings.Cut(rest, "/")
		next := filepath.Join(t.path, name)
		if a := areaOf(next); a != nil && (len(passed) == 0 || passed[len(passed)-1] != a) {
			passed = append(passed, a)
		}
		link, err := os.Readlink(next)
		if err != nil || !more && !t.follows || links == mostLinks || isStandard(next) {
			t.path, rest = next, after
			continue
		}
		if links++; filepath.IsAbs(link) {
			t.path = "/"
		}
		if rest = link; more {
			rest += "/" + after
		}
	}
	return passed
}

func isStandard(path string) bool { return path == "/dev/stdout" || path == "/dev/stderr" }

// shown shortens a path for a trace.
func shown(path string) string { return strings.TrimPrefix(path, scratch+"/") }

// reach is the step of an operation on paths. It reports false if a descriptor is closed.
func (c *call) reach(name string, changes bool, targets ...*target) bool {
	c.LoopPoint(uint64(c.Number))
	step := c.Begin(name)
	defer step.End()
	var held *area
	for _, t := range targets {
		held = join(c.Thread, held, t.firstArea())
	}
	for settled := false; !settled; {
		held, settled = held.take(c.Thread, changes), true
		for _, t := range targets {
			if t.base != nil && t.base.closed {
				return false
			}
			for _, a := range t.resolve() {
				if settled && !a.orderedBy(held) { // a link leads there
					held, settled = join(c.Thread, held, a), false
				}
			}
		}
	}
	step.Describe(shown(targets[0].path))
	for _, t := range targets {
		if t.base == nil {
			t.given = append([]byte(t.text), 0)
			c.Arguments[t.at] = uintptr(unsafe.Pointer(&t.given[0]))
		}
	}
	return true
}

func (a *area) orderedBy(held *area) bool {
	for a != held && a.joined != nil {
		a = a.joined
	}
	return a == held
}

func (c *call) refuseChange(path string) {
	c.RefuseOutside("a change to a file outside the temporary folder", path+": write under t.TempDir or os.TempDir instead")
}

// change makes a call that changes the targets, which have been reached.
func (c *call) change(targets ...*target) (uintptr, syscall.Errno) {
	for _, t := range targets {
		a := areaOf(t.path)
		if a == nil {
			c.refuseChange(t.path)
		}
		a.save(c.Thread)
	}
	return c.issue()
}

// lookUp returns the error with which the kernel fails to find a path, or zero.
func lookUp(path string) syscall.Errno {
	err, _ := syscall.Lstat(path, new(syscall.Stat_t)).(syscall.Errno)
	return err
}

// alter reaches a target and changes it. A call that can only fail is no change, wherever it points.
func (c *call) alter(name string, t *target, creates bool) (uintptr, syscall.Errno) {
	if !c.reach(name, true, t) {
		return 0, syscall.EBADF
	}
	if areaOf(t.path) == nil {
		if err := t.failure(creates); err != 0 {
			return 0, err
		}
	}
	return c.change(t)
}

func (t *target) failure(creates bool) syscall.Errno {
	switch err := lookUp(t.path); {
	case t.text == "" && t.base == nil:
		return syscall.ENOENT
	case creates && err == 0:
		return syscall.EEXIST
	case creates && err == syscall.ENOENT:
		return lookUp(filepath.Dir(t.path))
	default:
		return err
	}
}

// look reaches a target, and makes a call that fills an argument.
func (c *call) look(name string, t *target, fills int, size uintptr) (uintptr, syscall.Errno) {
	if !c.reach(name, false, t) {
		return 0, syscall.EBADF
	}
	c.fills(fills, size)
	return c.issue()
}

func (c *call) open() (uintptr, syscall.Errno) {
	const changing = syscall.O_WRONLY | syscall.O_RDWR | syscall.O_CREAT | syscall.O_TRUNC
	flags := c.Arguments[2]
	creates := flags&syscall.O_CREAT != 0
	t := c.target(1, true, flags&syscall.O_NOFOLLOW == 0 && !(creates && flags&syscall.O_EXCL != 0))
	if !c.reach("open file", flags&changing != 0, t) {
		return 0, syscall.EBADF
	}
	var info syscall.Stat_t
	a, existed := areaOf(t.path), syscall.Lstat(t.path, &info) == nil
	switch kind := info.Mode & syscall.S_IFMT; {
	case isStandard(t.path):
		n := c.newDescriptor(1, nil)
		descriptors[int32(n)].inherited = true
		return n, 0
	case t.path == "/dev/tty":
		return 0, syscall.ENXIO
	case isHarmless(t.path):
	case existed && kind != syscall.S_IFREG && kind != syscall.S_IFDIR && kind != syscall.S_IFLNK:
		c.RefuseOutside("opening a device or a named pipe", t.path)
	case flags&changing == 0:
	case a != nil:
		a.save(c.Thread)
	case kind == syscall.S_IFDIR:
		return 0, syscall.EISDIR
	case !existed && t.failure(creates) != 0:
		return 0, t.failure(creates)
	default:
		c.refuseChange(t.path)
	}
	real, err := c.issue()
	if err != 0 {
		return 0, err
	}
	if c.Progress(); !existed || flags&syscall.O_TRUNC != 0 {
		c.stamp(int(real))
	}
	return c.newDescriptor(real, a), 0
}

func (c *call) stat() (uintptr, syscall.Errno) {
	const statxSize = 256
	if c.Number == sysStatx {
		return c.look("stat file", c.target(1, true, c.Arguments[2]&atNoFollow == 0), 4, statxSize)
	}
	return c.look("stat file", c.target(1, true, c.Arguments[3]&atNoFollow == 0), 2, unsafe.Sizeof(syscall.Stat_t{}))
}

func (c *call) statSystem() (uintptr, syscall.Errno) {
	return c.look("stat file", c.target(0, false, true), 1, unsafe.Sizeof(syscall.Statfs_t{}))
}

func (c *call) access() (uintptr, syscall.Errno) {
	return c.look("stat file", c.target(1, true, true), 0, 0)
}

func (c *call) readLink() (uintptr, syscall.Errno) {
	return c.look("read link", c.target(1, true, false), 2, c.Arguments[3])
}

func (c *call) makeFolder() (uintptr, syscall.Errno) {
	return c.alter("make folder", c.target(1, true, false), true)
}

func (c *call) symlink() (uintptr, syscall.Errno) {
	return c.alter("make link", c.target(2, true, false), true)
}

func (c *call) remove() (uintptr, syscall.Errno) {
	return c.alter("remove file", c.target(1, true, false), false)
}

func (c *call) truncate() (uintptr, syscall.Errno) {
	return c.alter("write file", c.target(0, false, true), false)
}

func (c *call) changePath() (uintptr, syscall.Errno) {
	follows := c.Number == syscall.SYS_FCHMODAT || c.Arguments[3]&atNoFollow == 0
	return c.alter("change file", c.target(1, true, follows), false)
}

// move answers a rename or a hard link.
func (c *call) move() (uintptr, syscall.Errno) {
	const atFollow = 0x400
	from := c.target(1, true, c.Number == syscall.SYS_LINKAT && c.Arguments[4]&atFollow != 0)
	to := c.target(3, true, false)
	if !c.reach("rename file", true, from, to) {
		return 0, syscall.EBADF
	}
	if err := from.failure(false); err != 0 {
		return 0, err
	}
	return c.change(from, to)
}

func (c *call) getFolder() (uintptr, syscall.Errno) {
	folder := c.folder() + "\x00"
	if uintptr(len(folder)) > c.Arguments[1] {
		return 0, syscall.ERANGE
	}
	c.fills(0, uintptr(len(folder)))
	return uintptr(copy(unsafe.Slice((*byte)(c.pointer(0)), len(folder)), folder)), 0
}

func (c *call) changeFolder() (uintptr, syscall.Errno) {
	t := &target{}
	if c.Number == syscall.SYS_CHDIR {
		t = c.target(0, false, true)
	} else if t.base = c.descriptor(0); t.base == nil {
		return 0, syscall.EBADF
	}
	if !c.reach("change folder", false, t) {
		return 0, syscall.EBADF
	}
	if err := t.failure(false); err != 0 {
		return 0, err
	}
	if err := lookUp(t.path + "/."); err != 0 {
		return 0, err
	}
	defer c.Begin("").End()
	c.Progress()
	sim.StorePointer(c.Thread, folderCell(), unsafe.Pointer(&t.path), sim.Serial)
	return 0, 0
}
