package sim

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// ownPackage is found by reflection because this code is also built under other
// import paths.
var ownPackage = reflect.TypeFor[Run]().PkgPath()

var hidden = struct {
	sync.RWMutex
	prefixes []string
}{prefixes: []string{
	"runtime.", "iter.", "panic(", "internal/", "sync.", "time.", ownPackage + ".",
	"github.com/viewfront/" + "viewfront/vmem.",
}}

// HideFrames keeps functions whose full names or files start with prefix out of the
// source lines that are reported, as long as they are not in test files.
func HideFrames(prefix string) {
	hidden.Lock()
	defer hidden.Unlock()
	hidden.prefixes = append(hidden.prefixes, prefix)
}

func isOurs(function string) bool { return strings.HasPrefix(function, ownPackage+".(") }

func isHidden(s trace.Source) bool {
	hidden.RLock()
	defer hidden.RUnlock()
	return !strings.HasSuffix(s.File, "_test.go") &&
		slices.ContainsFunc(hidden.prefixes, func(prefix string) bool {
			return strings.HasPrefix(s.Function, prefix) || strings.HasPrefix(s.File, prefix)
		})
}

func callers() []uintptr {
	var pcs [32]uintptr
	return slices.Clone(pcs[:runtime.Callers(2, pcs[:])])
}

func frames(stack []uintptr) []trace.Source {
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

func userSource(stack []uintptr) trace.Source { return firstUserFrame(frames(stack)) }

// at words a source line for the end of a sentence.
func at(s trace.Source) string {
	if s.File == "" {
		return ""
	}
	return fmt.Sprintf(" at %s:%d", s.File, s.Line)
}
