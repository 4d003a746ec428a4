package rt

import (
	"fmt"
	"path"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/viewfront/viewfront/internal/harness"
	"github.com/viewfront/viewfront/internal/sim"
)

// Refuse ends the search, because the test cannot be simulated. The simulator adds the source line.
func Refuse(why string) {
	t := sim.Current()
	if t == nil && !searching.Load() {
		harness.RefuseProcess(why + At())
	}
	if t == nil {
		panic("viewfront: " + why + " at " + caller())
	}
	t.Refuse(why)
}

// Escape returns a function of the same type as f that refuses the test when it is called.
func Escape[F any](f F, why string) F {
	return reflect.MakeFunc(reflect.TypeOf(f), func([]reflect.Value) []reflect.Value {
		Refuse(why)
		return nil
	}).Interface().(F)
}

// EscapeVariable refuses the test, which is about to use the variable.
func EscapeVariable[T any](p *T, why string) *T {
	Refuse(why)
	return p
}

// ownFolder holds the runtime and the simulator, and standardFolder the
// standard library. Frames go by file, since inlining renames closures.
var (
	ownFolder      = path.Dir(folderOf(Register)) + "/"
	standardFolder = path.Dir(folderOf(strings.Clone)) + "/"
)

func folderOf[F any](function F) string {
	pc := reflect.ValueOf(function).Pointer()
	file, _ := runtime.FuncForPC(pc).FileLine(pc)
	return path.Dir(file)
}

func init() {
	sim.HideFrames(ownFolder)
	sim.HideFrames(standardFolder)
}

// At words the user's line for the end of a sentence.
func At() string { return " at " + caller() }

// caller returns the user's file and line.
func caller() string {
	frame := CallerFrame(nil)
	return fmt.Sprintf("%s:%d", frame.File, frame.Line)
}

// CallerFrame returns the innermost call outside the runtime and the functions to skip.
func CallerFrame(skip map[string]bool) (found runtime.Frame) {
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if isOwnFile(frame.File) {
			continue
		}
		if found = frame; !skip[frame.Function] {
			break
		}
	}
	return found
}

// stray says where translated code first ran on a goroutine that is not simulated.
var stray atomic.Pointer[string]

// searching is false while the process starts, when a few initialisers run natively.
var searching atomic.Bool

// BeginSearch says that translated code must run only on simulated goroutines from now on.
func BeginSearch() { searching.Store(true) }

func noteStray() {
	if searching.Load() && stray.Load() == nil {
		where := caller()
		stray.CompareAndSwap(nil, &where)
	}
}

// abandonStray stops a goroutine that is not simulated and needs to be.
func abandonStray() {
	if !searching.Load() {
		Refuse("a package variable whose type its package cannot name needs a declared type, such as an interface, because its initialiser synchronises")
	}
	runtime.Goexit()
}

// Stray says why the search cannot be trusted, or returns "".
func Stray() string {
	if where := stray.Load(); where != nil {
		return "a goroutine that a library started, and the simulator cannot see, ran the code at " + *where
	}
	return ""
}

func refuseStrays() {
	if why := Stray(); why != "" {
		Refuse(why)
	}
}

// WithoutOwnFrames drops the lines of a message that only name one of the
// simulator's frames, as in the stack that testify prints.
func WithoutOwnFrames(message string) string {
	lines := slices.DeleteFunc(strings.Split(message, "\n"), func(line string) bool {
		return strings.HasPrefix(line, "\t") && isOwnFile(strings.TrimSpace(line))
	})
	return strings.Join(lines, "\n")
}

func isOwnFile(file string) bool {
	return strings.HasPrefix(file, ownFolder) || strings.HasPrefix(file, standardFolder)
}
