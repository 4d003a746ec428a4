package rt

import (
	"io"
	"log"
	"os"
	"reflect"
	"sync"

	"github.com/viewfront/viewfront/internal/sim"
)

// serialized is the writer of a logger, which holds a real mutex while it
// writes. The search cannot see that mutex, and would hang on it if the writer
// were descheduled, so each write trades it for a simulated one.
type serialized struct {
	to     io.Writer
	real   *sync.Mutex
	locked uint32 // a cell
}

// Serialize calls attach with the writer that a logger should use in place of
// w. The result of attach is the mutex that the logger holds while it writes.
func Serialize(w io.Writer, attach func(io.Writer) *sync.Mutex) {
	if _, file := w.(*os.File); file || w == io.Discard || w == nil {
		attach(w)
		return
	}
	s := &serialized{to: w}
	s.real = attach(s)
}

// Write writes under the simulated mutex.
func (s *serialized) Write(p []byte) (int, error) {
	if current() == nil {
		return s.to.Write(p)
	}
	s.real.Unlock()
	defer s.real.Lock()
	g := Current()
	g.Progress()
	step := g.Begin("the logger's Lock")
	sim.AwaitSwap(g.Thread, &s.locked, 0, 1, sim.SeqCst, "a logger's lock")
	step.End()
	defer func() {
		defer Current().Begin("the logger's Unlock").End()
		sim.Store(g.Thread, &s.locked, 0, sim.SeqCst)
	}()
	return Dynamic(s.to, "Write").Write(p)
}

// MutexOf returns the mutex, or pointer to one, in a field of a library's struct.
func MutexOf[T any](object *T, field string) *sync.Mutex {
	v := reflect.ValueOf(object).Elem().FieldByName(field)
	if !v.IsValid() {
		Refuse("a logger whose lock the simulator cannot find in this version of Go is used")
	}
	return (*sync.Mutex)(reflect.Indirect(v).Addr().UnsafePointer())
}

// Output has the methods of a log.Logger that deal in its writer.
type Output struct{ logger *log.Logger }

// Logger returns the Output of l.
func Logger(l *log.Logger) Output { return Output{l} }

// SetOutput is log.Logger.SetOutput. The next execution undoes it for the standard logger.
func (o Output) SetOutput(w io.Writer) {
	if old := o.logger.Writer(); o.logger == log.Default() {
		AtReset(func() { o.logger.SetOutput(old) })
	}
	Serialize(w, func(w io.Writer) *sync.Mutex {
		o.logger.SetOutput(w)
		return MutexOf(o.logger, "outMu")
	})
}

// Writer is log.Logger.Writer.
func (o Output) Writer() io.Writer {
	if s, ok := o.logger.Writer().(*serialized); ok {
		return s.to
	}
	return o.logger.Writer()
}
