// Package outside uses the operating system. The comment on each test gives its
// verdict or its kind of failure, and words of the message.
//
// No test here would reach another host even if it were not refused.
package outside

import (
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// want refused: starting a process cannot be simulated at refused_test.go
func TestProcess(t *testing.T) { exec.Command(os.Args[0], "-test.list=none").Run() }

// want refused: other than loopback cannot be simulated at refused_test.go
func TestOtherAddress(t *testing.T) { net.Listen("tcp", "192.0.2.1:0") }

// want refused: a DNS lookup cannot be simulated at refused_test.go
func TestLookup(t *testing.T) {
	never := func(context.Context, string, string) (net.Conn, error) { return nil, errors.ErrUnsupported }
	(&net.Resolver{PreferGo: true, Dial: never}).LookupIPAddr(t.Context(), "name.invalid")
}

// want refused: syscall.Socket
func TestSystemCall(t *testing.T) { syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM, 0) }

// want refused: outside the temporary folder cannot be simulated at refused_test.go
func TestWriteElsewhere(t *testing.T) { os.WriteFile("stray", nil, 0o600) }

// want refused: outside the temporary folder
func TestWriteThroughLink(t *testing.T) {
	link := filepath.Join(t.TempDir(), "link")
	check(os.Symlink(must(os.Getwd()), link))
	os.WriteFile(filepath.Join(link, "stray"), nil, 0o600)
}

// want refused: does not handle
func TestUnhandledSignal(t *testing.T) { syscall.Kill(os.Getpid(), syscall.SIGUSR2) }

// want incomplete: ran on and on without touching simulated memory at refused_test.go
func TestEndlessComputation(t *testing.T) {
	for n := 1; n != 0; n += 2 {
	}
}

// realPort belongs to a listener that package net does not know, as another process's would.
var realPort = func() int {
	s := must(syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0))
	check(syscall.Bind(s, &syscall.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}}))
	check(syscall.Listen(s, 1))
	return must(syscall.Getsockname(s)).(*syscall.SockaddrInet4).Port
}()

// want refused: a server that runs outside the simulation
func TestRealServer(t *testing.T) {
	net.DialTCP("tcp", nil, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: realPort})
}
