//go:build linux && (amd64 || arm64)

package outside

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/viewfront/viewfront/internal/sim"
)

// Files are real. Each entry of the scratch folder, with all that is below it, is an
// area: its operations are ordered by one cell, and it is put back after an execution
// that has changed it. Nothing else changes, so nothing else needs an order.
type area struct {
	root string // empty for one that only orders the uses of a descriptor
	turn uint32 // a cell: it counts the changes
	// joined is the area whose cell has taken over, since a file has linked the two.
	joined *area
	saved  bool
	before map[string]savedFile
}

type savedFile struct {
	mode     fs.FileMode
	modified time.Time
	content  []byte // for a symbolic link, its target
}

// mostSaved bounds the bytes that an area may hold when an execution first changes it.
const mostSaved = 64 << 20

var (
	scratch string
	areas   = map[string]*area{}
)

func installFiles(folder string) {
	if folder != "" {
		scratch, _ = filepath.EvalSymlinks(folder)
		scratchAlias = filepath.Clean(folder)
	}
}

// scratchAlias is the scratch folder as the program knows it, perhaps through a link.
var scratchAlias string

// areaOf returns the area of a clean, absolute path, or nil.
func areaOf(path string) *area {
	rest, ok := strings.CutPrefix(path, scratch+"/")
	if !ok {
		rest, ok = strings.CutPrefix(path, scratchAlias+"/")
	}
	if !ok || scratch == "" {
		return nil
	}
	name, _, _ := strings.Cut(rest, "/")
	if areas[name] == nil {
		areas[name] = &area{root: scratch + "/" + name}
	}
	return areas[name]
}

func (a *area) inScratch() bool { return a != nil && a.root != "" }

// take orders t among the users of a, and returns the area that does so. t must be
// done with the files before its next step.
func (a *area) take(t *sim.Thread, changes bool) *area {
	var delta uint32
	if changes {
		delta = 1
	}
	if a.inScratch() {
		sim.UsesOutside(a.root[len(scratch):], changes)
	}
	for ; a != nil; a = a.joined {
		if sim.Add(t, &a.turn, delta, sim.SeqCst); a.joined == nil {
			break
		}
	}
	return a
}

// join has one cell order both areas from now on, and returns one that leads to it.
func join(t *sim.Thread, a, b *area) *area {
	if a == nil {
		return b
	}
	// The later name gives way to the earlier, so that no two give way to each other.
	for b != nil && a != b {
		if b.root < a.root {
			a, b = b, a
		}
		if sim.Add(t, &b.turn, 1, sim.SeqCst); b.joined == nil {
			b.joined = a
		}
		b = b.joined
	}
	return a
}

// save comes before a change.
func (a *area) save(t *sim.Thread) {
	t.Progress()
	if a.saved {
		return
	}
	before, size := map[string]savedFile{}, int64(0)
	err := filepath.Walk(a.root, func(path string, info fs.FileInfo, err error) error {
		if err != nil {
			return err
		}
		if size += info.Size(); size > mostSaved {
			return syscall.EFBIG
		}
		before[path], err = readSaved(path, info)
		return err
	})
	if err != nil && (len(before) > 0 || size > 0 || !os.IsNotExist(err) && !isErrno(err, syscall.ENAMETOOLONG)) {
		t.RefuseOutside("a change to files that cannot be put back", err.Error())
	}
	a.saved, a.before = true, before
}

func isErrno(err error, errno syscall.Errno) bool {
	failure, ok := err.(*fs.PathError)
	return ok && failure.Err == errno
}

func readSaved(path string, info fs.FileInfo) (f savedFile, err error) {
	f = savedFile{mode: info.Mode(), modified: info.ModTime()}
	if f.mode.IsRegular() {
		f.content, err = os.ReadFile(path)
	} else if f.mode&fs.ModeSymlink != 0 {
		var target string
		target, err = os.Readlink(path)
		f.content = []byte(target)
	}
	return f, err
}

func restoreFiles() {
	for _, a := range areas {
		if a.saved {
			a.prune(a.root)
			a.restore(a.root)
		}
	}
	clear(areas)
	workingFolder = nil
}

// prune removes what was not there before. The rest stays, since native code may have it open.
func (a *area) prune(path string) {
	info, err := os.Lstat(path)
	if err != nil {
		return
	}
	if info.IsDir() {
		os.Chmod(path, 0o700)
		entries, _ := os.ReadDir(path)
		for _, entry := range entries {
			a.prune(path + "/" + entry.Name())
		}
	}
	if f, ok := a.before[path]; !ok || f.mode.Type() != info.Mode().Type() || f.mode&fs.ModeSymlink != 0 {
		os.Remove(path)
	}
}

func (a *area) restore(path string) {
	f, ok := a.before[path]
	switch {
	case !ok:
		return
	case f.mode&fs.ModeSymlink != 0:
		os.Symlink(string(f.content), path)
		return
	case f.mode.IsDir():
		os.Mkdir(path, 0o700)
		for child := range a.before {
			if filepath.Dir(child) == path {
				a.restore(child)
			}
		}
	case f.mode.IsRegular():
		os.Chmod(path, 0o600)
		if now, err := os.ReadFile(path); err != nil || !bytes.Equal(now, f.content) {
			os.WriteFile(path, f.content, 0o600)
		}
	}
	os.Chmod(path, f.mode)
	os.Chtimes(path, f.modified, f.modified)
}
