package sim

import (
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/viewfront/viewfront/internal/sim/site"
	"github.com/viewfront/viewfront/internal/sim/trace"
)

// ownPackage is found by reflection because this code is also built under other
// import paths.
var ownPackage = reflect.TypeFor[Run]().PkgPath()

// module is in two parts so that it survives the rewriting of import paths.
const module = "github.com/viewfront/" + "viewfront/"

var hidden = struct {
	sync.RWMutex
	prefixes []string
}{prefixes: []string{
	"runtime.", "iter.", "slices.", "maps.", "reflect.", "panic(", "internal/", "sync.", "sync/atomic.", "go.uber.org/atomic.", "time.", ownPackage + ".", ownPackage + "/",
	module + "vmem.",
}}

// HideFrames keeps functions whose full names or files start with prefix out of the
// source lines that are reported, as long as they are not in test files.
func HideFrames(prefix string) {
	hidden.Lock()
	defer hidden.Unlock()
	hidden.prefixes = append(hidden.prefixes, prefix)
}

func isOurs(function string) bool { return strings.HasPrefix(function, ownPackage+".(") }

// inStructure reports whether t stands in one of this module's structures, whose loops
// keep no state outside cells.
func (t *Thread) inStructure() bool {
	s := userSource(callers())
	return strings.HasPrefix(s.Function, module) && !strings.HasSuffix(s.File, "_test.go")
}

// isStructure reports whether pc is in a function of Viewfront's structures, not counting inlined ones.
func isStructure(pc uintptr) bool {
	f := runtime.FuncForPC(runtime.FuncForPC(pc).Entry())
	file, _ := f.FileLine(f.Entry())
	return strings.HasPrefix(f.Name(), module) && !strings.HasSuffix(file, "_test.go")
}

func isHidden(s trace.Source) bool {
	hidden.RLock()
	defer hidden.RUnlock()
	if site.OwnerOf(s.Function, s.File) == site.Conduit {
		return true // by its file, since an iterator that is inlined takes its caller's name
	}
	return !strings.HasSuffix(s.File, "_test.go") &&
		slices.ContainsFunc(hidden.prefixes, func(prefix string) bool {
			return strings.HasPrefix(s.Function, prefix) || strings.HasPrefix(s.File, prefix)
		})
}

// stackDepth is how much of a stack is kept.
const stackDepth = 64

func callers() []uintptr {
	var pcs [stackDepth]uintptr
	return slices.Clone(pcs[:runtime.Callers(2, pcs[:])])
}

func sourcesOf(stack []uintptr) []trace.Source {
	var sources []trace.Source
	for iterator, more := runtime.CallersFrames(stack), len(stack) > 0; more; {
		var f runtime.Frame
		f, more = iterator.Next()
		sources = append(sources, trace.Source{File: f.File, Line: f.Line, Function: f.Function})
	}
	return sources
}

func firstUserFrame(sources []trace.Source) trace.Source {
	for _, s := range sources {
		if !isHidden(s) {
			return s
		}
	}
	return trace.Source{}
}

func userSource(stack []uintptr) trace.Source { return firstUserFrame(sourcesOf(stack)) }

// where words the line that a stack stands at and, if that is inside one of this
// module's structures, the line that called it.
func where(stack []uintptr) string {
	sources := slices.DeleteFunc(sourcesOf(stack), isHidden)
	if len(sources) == 0 {
		return ""
	}
	inStandard := func(s trace.Source) bool { return site.IsStandard(s.File) }
	if slices.ContainsFunc(sources, func(s trace.Source) bool { return !inStandard(s) }) {
		sources = slices.DeleteFunc(sources, inStandard)
	}
	caller := slices.IndexFunc(sources, func(s trace.Source) bool {
		// A closure that is inlined takes its caller's name, so go by the file too.
		ours := strings.HasPrefix(s.Function, module) || filepath.Dir(s.File) == filepath.Dir(sources[0].File) && strings.HasPrefix(sources[0].Function, module)
		return !ours || strings.HasSuffix(s.File, "_test.go")
	})
	if caller <= 0 {
		return at(sources[0])
	}
	return at(sources[0]) + ", called" + at(sources[caller])
}

// at words a source line for the end of a sentence.
func at(s trace.Source) string {
	if s.File == "" {
		return ""
	}
	return fmt.Sprintf(" at %s:%d", s.File, s.Line)
}
