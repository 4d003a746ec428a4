// Package network uses loopback sockets and pipes.
package network

import (
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"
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

func both(f, g func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	g()
	wg.Wait()
}

func want[T comparable](t *testing.T, got, want T) {
	if got != want {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func connect(network, address string) (client, server net.Conn) {
	l := must(net.Listen(network, address))
	defer l.Close()
	return must(net.Dial(network, l.Addr().String())), must(l.Accept())
}

// want verified
func TestConnection(t *testing.T) {
	for network, address := range map[string]string{"tcp": "localhost:0", "tcp6": "[::1]:0", "unix": filepath.Join(os.TempDir(), "s")} {
		client, server := connect(network, address)
		want(t, client.RemoteAddr().String(), server.LocalAddr().String())
		must(io.WriteString(client, "hello"))
		check(client.(interface{ CloseWrite() error }).CloseWrite())
		must(io.Copy(server, server))
		check(server.Close())
		want(t, string(must(io.ReadAll(client))), "hello")
		want(t, errors.Is(server.Close(), net.ErrClosed), true)
	}
}

// want verified
func TestPorts(t *testing.T) {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	_, err := net.Listen("tcp", l.Addr().String())
	want(t, errors.Is(err, syscall.EADDRINUSE), true)
	both(func() { _, err = l.Accept() }, func() { l.Close() })
	want(t, errors.Is(err, net.ErrClosed), true)
	_, err = net.Dial("tcp", l.Addr().String())
	want(t, errors.Is(err, syscall.ECONNREFUSED), true)
}

// want verified
func TestDeadlines(t *testing.T) {
	client, _ := connect("tcp", "127.0.0.1:0")
	began := time.Now()
	client.SetDeadline(began.Add(time.Hour))
	_, err := client.Read(make([]byte, 1))
	want(t, errors.Is(err, os.ErrDeadlineExceeded) && time.Since(began) >= time.Hour, true)
	client.SetDeadline(time.Time{})
	both(func() { _, err = client.Read(make([]byte, 1)) }, func() { client.SetReadDeadline(time.Unix(1, 0)) })
	want(t, err.(net.Error).Timeout(), true)
}

// want assertion: got 1, want 2
func TestShortRead(t *testing.T) {
	client, server := connect("tcp", "127.0.0.1:0")
	both(func() { client.Write([]byte("a")); client.Write([]byte("b")) }, func() { want(t, must(server.Read(make([]byte, 2))), 2) })
}

// want deadlock: room to write
func TestFullPipe(t *testing.T) {
	_, w, _ := os.Pipe()
	w.Write(make([]byte, 1<<20))
}

// want race
func TestSharedBuffer(t *testing.T) {
	client, server := connect("tcp", "127.0.0.1:0")
	buffer := []byte("x")
	client.Write(buffer)
	both(func() { server.Read(buffer) }, func() { client.Write(buffer) })
}

var hello = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { io.WriteString(w, "hello") })

func get(t *testing.T, url string) {
	response := must(http.Get(url))
	defer response.Body.Close()
	want(t, string(must(io.ReadAll(response.Body))), "hello")
}

// want sampled
func TestHTTP(t *testing.T) {
	server := httptest.NewServer(hello)
	defer server.Close()
	get(t, server.URL)
}

// want sampled
func TestHTTPS(t *testing.T) {
	server := httptest.NewTLSServer(hello)
	defer server.Close()
	http.DefaultClient = server.Client()
	get(t, server.URL)
}

var early = must(net.Listen("tcp", "127.0.0.1:0"))

// want verified
func TestListenerFromInitialiser(t *testing.T) {
	both(func() { must(early.Accept()).Close() }, func() { must(io.ReadAll(must(net.Dial("tcp", early.Addr().String())))) })
}

func receiveHello(t *testing.T, read func(io.Reader, []byte) (int, error)) {
	client, server := connect("tcp", "localhost:0")
	must(io.WriteString(client, "hello"))
	want(t, must(read(server, make([]byte, 5))), 5)
}

// want assertion
func TestOneReadForOneWrite(t *testing.T) { receiveHello(t, io.Reader.Read) }

// want verified: short reads
func TestReadFull(t *testing.T) { receiveHello(t, io.ReadFull) }

// want panic
func TestDeadlinePassesThoughDataIsThere(t *testing.T) {
	client, server := connect("tcp", "localhost:0")
	must(io.WriteString(client, "!"))
	check(server.SetReadDeadline(time.Now().Add(100 * time.Microsecond)))
	must(server.Read(make([]byte, 1)))
}
