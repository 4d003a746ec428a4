// Package log stands in for the standard logger's functions. Unless the logger
// has been redirected, what they print goes into the trace of a failure.
package log

import (
	"fmt"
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
