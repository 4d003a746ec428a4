// Package log stands in for the standard logger's functions. Unless the logger
// has been redirected, what they print goes into the trace of a failure.
package log

import (
	"fmt"
	"io"
	"log"
	"os"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

func emit(text string) {
	if log.Writer() == os.Stderr {
		rt.Log(text)
		return
	}
	_ = log.Output(3, text) // the standard functions ignore errors too
}

// New is log.New.
func New(w io.Writer, prefix string, flags int) *log.Logger {
	l := log.New(w, prefix, flags)
	rt.Logger(l).SetOutput(w)
	return l
}

// SetOutput is log.SetOutput. The next execution undoes it.
func SetOutput(w io.Writer) { rt.Logger(log.Default()).SetOutput(w) }

// Writer is log.Writer.
func Writer() io.Writer { return rt.Logger(log.Default()).Writer() }

// Print is log.Print.
func Print(args ...any) { emit(fmt.Sprint(args...)) }

// Printf is log.Printf.
func Printf(format string, args ...any) { emit(fmt.Sprintf(format, args...)) }

// Println is log.Println.
func Println(args ...any) { emit(fmt.Sprintln(args...)) }

// Fatal is log.Fatal.
func Fatal(args ...any) { Fatalf("%s", fmt.Sprint(args...)) }

// Fatalln is log.Fatalln.
func Fatalln(args ...any) { Fatalf("%s", fmt.Sprintln(args...)) }

// Fatalf is log.Fatalf.
func Fatalf(format string, args ...any) {
	Printf(format, args...)
	rt.Exit(1)
}
