// Package served has a server that is running before the tests begin.
package served

import (
	"io"
	"net"
	"testing"
)

var (
	address string
	visits  int
)

func visit() byte {
	c, err := net.Dial("tcp", address)
	if err != nil {
		panic(err)
	}
	defer c.Close()
	reply, _ := io.ReadAll(c)
	return reply[0]
}

func TestMain(m *testing.M) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		panic(err)
	}
	defer l.Close()
	address = l.Addr().String()
	go func() {
		for c, err := l.Accept(); err == nil; c, err = l.Accept() {
			visits++
			c.Write([]byte{byte(visits)})
			c.Close()
		}
	}()
	visit()
	m.Run()
}

// want verified
func TestServerIsPutBack(t *testing.T) {
	other := make(chan byte)
	go func() { other <- visit() }()
	if sum := visit() + <-other; sum != 2+3 {
		t.Errorf("the visits add up to %d", sum)
	}
}
