package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/viewfront/viewfront/internal/driver"
)

// console is the command's input and output. On a terminal it also keeps a
// status line below whatever is printed.
type console struct {
	stdin          io.Reader
	stdout, stderr io.Writer // each clears the status line before it writes
	color          bool      // on stdout
	width          int       // of stdout, or 0 if it is no terminal

	mu      sync.Mutex
	live    *os.File // the terminal for the status line, or nil
	showing bool
}

func newConsole(stdin io.Reader, stdout, stderr io.Writer) *console {
	c := &console{stdin: stdin, live: terminal(stderr)}
	c.stdout, c.stderr = belowStatus{c, stdout}, belowStatus{c, stderr}
	if out := terminal(stdout); out != nil {
		c.color = os.Getenv("NO_COLOR") == ""
		c.width = widthOf(out)
	}
	return c
}

// terminal returns w if it is a terminal that understands escape codes.
func terminal(w io.Writer) *os.File {
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		return f
	}
	return nil
}

func widthOf(f *os.File) int {
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// status replaces the status line, or removes it if text is "".
func (c *console) status(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clearStatus()
	if c.live != nil && text != "" {
		runes := []rune(text)
		fmt.Fprint(c.live, string(runes[:min(len(runes), widthOf(c.live)-1)])) // a wrapped line could not be cleared
		c.showing = true
	}
}

// slowBuild is how long a build may take without a word of explanation.
const slowBuild = 10 * time.Second

// showBuild shows that a build is under way, until done is called. A log gets one line.
func (c *console) showBuild() (done func()) {
	const why = "the first build compiles the standard library too; later ones are quick"
	var shower sync.WaitGroup
	stop := make(chan struct{})
	c.status("building")
	shower.Go(func() {
		for spent := time.Second; ; spent += time.Second {
			select {
			case <-stop:
				return
			case <-time.After(time.Second):
			}
			switch {
			case spent < slowBuild:
				c.status(fmt.Sprintf("building: %v", spent))
			case c.live != nil:
				c.status(fmt.Sprintf("building: %v (%s)", spent, why))
			case spent == slowBuild:
				fmt.Fprintf(c.stderr, "viewfront: still building (%s)\n", why)
			}
		}
	})
	return func() {
		close(stop)
		shower.Wait()
	}
}

func (c *console) clearStatus() {
	if c.showing {
		fmt.Fprint(c.live, "\r\x1b[K")
		c.showing = false
	}
}

type belowStatus struct {
	c *console
	w io.Writer
}

func (b belowStatus) Write(p []byte) (int, error) {
	b.c.mu.Lock()
	defer b.c.mu.Unlock()
	b.c.clearStatus()
	return b.w.Write(p)
}

// Colours for paint.
const (
	red    = "31"
	green  = "32"
	yellow = "33"
)

func (c *console) paint(color, text string) string {
	if !c.color {
		return text
	}
	return "\x1b[" + color + "m" + text + "\x1b[0m"
}

// unusable prints err and returns the exit code for bad usage or input.
func (c *console) unusable(err error) int {
	fmt.Fprintln(c.stderr, "viewfront:", strings.TrimSpace(err.Error()))
	return driver.ExitUnusable
}
