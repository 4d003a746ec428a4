// Package fmt stands in for the functions that print to standard output. What
// they print goes into the trace of a failure, instead of once per execution.
package fmt

import (
	"fmt"
	"os"

	"github.com/viewfront/viewfront/internal/rewrite/rt"
)

var stdout = os.Stdout

func emit(text string) (int, error) {
	if os.Stdout != stdout {
		return os.Stdout.WriteString(text)
	}
	rt.Log(text)
	return len(text), nil
}

// Print is fmt.Print.
func Print(args ...any) (int, error) { return emit(fmt.Sprint(args...)) }

// Printf is fmt.Printf.
func Printf(format string, args ...any) (int, error) { return emit(fmt.Sprintf(format, args...)) }

// Println is fmt.Println.
func Println(args ...any) (int, error) { return emit(fmt.Sprintln(args...)) }
