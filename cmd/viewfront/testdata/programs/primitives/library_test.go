package primitives

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"io"
	"log"
	"log/slog"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"
)

func twice(f func()) { together(f, f) }

func TestPooledBytesEscape_race(t *testing.T) {
	pool := sync.Pool{New: func() any { return new(bytes.Buffer) }}
	twice(func() {
		b := pool.Get().(*bytes.Buffer)
		b.Reset()
		b.WriteString("x")
		result := b.Bytes()
		pool.Put(b)
		_ = string(result)
	})
}

func TestBufferAsArgument_race(t *testing.T) {
	var b bytes.Buffer
	twice(func() { fmt.Fprint(&b, 1) })
}

func TestHashBehindInterface_race(t *testing.T) {
	h := fnv.New32()
	twice(func() { h.Write(nil) })
}

func TestPromotedFromLibrary_race(t *testing.T) {
	var w io.Writer = &struct{ strings.Builder }{}
	twice(func() { w.Write(nil) })
}

func TestLibraryAppend_race(t *testing.T) {
	scratch := make([]byte, 0, 8)
	twice(func() { _ = strconv.AppendInt(scratch, 1, 10) })
}

func TestPutInteger_race(t *testing.T) {
	b := make([]byte, 8)
	together(func() { binary.BigEndian.PutUint32(b, 1) }, func() { _ = b[3] })
}

func TestDeleteUnderSnapshot_race(t *testing.T) {
	s := []int{1, 2, 3}
	together(func() { _ = slices.Delete(s, 1, 2) }, func() { _ = slices.Collect(slices.Values(s)) })
}

type record struct {
	Public, Other int
	private       int
}

func TestMarshal_race(t *testing.T) {
	r := new(record)
	together(func() { r.Public++ }, func() { json.Marshal([]*record{r}) })
}

func TestUnmarshal_race(t *testing.T) {
	r := new(record)
	together(func() { _ = r.Public }, func() { json.Unmarshal([]byte(`{"Public":1}`), r) })
}

func TestDeepEqual_race(t *testing.T) {
	r := new(record)
	together(func() { r.private++ }, func() { reflect.DeepEqual(r, new(record)) })
}

func TestPrintThroughPointer_race(t *testing.T) {
	r := new(record)
	together(func() { r.private++ }, func() { t.Logf("%+v", r) })
}

func TestLibraryMap_race(t *testing.T) {
	v := url.Values{}
	together(func() { v.Set("k", "v") }, func() { v.Get("k") })
}

func TestLibraryTouchesOnlyItsPart(t *testing.T) {
	b, s, r := make([]byte, 8), []int{1, 2, 3, 4}, new(record)
	together(func() {
		binary.BigEndian.PutUint32(b, 1)
		outcome(t, "[1 3]", slices.DeleteFunc(s, func(n int) bool { return n%2 == 0 }))
		json.Marshal(r)
		json.Unmarshal([]byte(`{"Public":1}`), r)
		reflect.DeepEqual(r, r)
		t.Logf("%p", r)
		t.Log([]*record{r})
	}, func() { b[4], r.private = byte(s[0]), r.Other })
}

// lockedBuffer hides the Write of its buffer.
type lockedBuffer struct {
	sync.Mutex
	bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.Buffer.Write(p)
}

func TestOverriddenWrite(t *testing.T) {
	var w io.Writer = new(lockedBuffer)
	twice(func() { w.Write([]byte("x")) })
}

type byteCount struct{ n int }

func (c *byteCount) Write(p []byte) (int, error) {
	c.n += len(p)
	return len(p), nil
}

func TestLoggerGuardsItsWriter(t *testing.T) {
	for _, w := range []io.Writer{new(byteCount), new(lockedBuffer)} {
		l, s := log.New(w, "", 0), slog.New(slog.NewTextHandler(w, nil))
		twice(func() { l.Print("x") })
		twice(func() { s.With("k", 1).Info("x") })
		if l.Writer() != w {
			t.Error("the logger has another writer")
		}
	}
}

func TestLogOrder(t *testing.T) {
	var b bytes.Buffer
	defer log.SetOutput(log.Writer())
	defer log.SetFlags(log.Flags())
	log.SetOutput(&b)
	log.SetFlags(0)
	together(func() { log.Print("a") }, func() { log.Print("b") })
	outcome(t, "[a b]|[b a]", strings.Fields(b.String()))
}

func TestTwoLoggers_race(t *testing.T) {
	w := new(byteCount)
	twice(func() { log.New(w, "", 0).Print("x") })
}

type scanner interface{ Scan() bool }

// scanUntilStopped fails if its loop is taken for one that waits.
func scanUntilStopped(t *testing.T, bind func(*bufio.Scanner) func() bool) {
	var stop atomic.Bool
	go stop.Store(true)
	for more := bind(bufio.NewScanner(strings.NewReader("a\nb\nc\nd\n"))); !stop.Load(); {
		if !more() {
			t.Fatal("the input ran out")
		}
	}
}

func TestProgressInMethodValue_assertion(t *testing.T) {
	scanUntilStopped(t, func(s *bufio.Scanner) func() bool { return s.Scan })
}

func TestProgressBehindInterface_assertion(t *testing.T) {
	scanUntilStopped(t, func(s *bufio.Scanner) func() bool {
		var outer scanner = struct{ scanner }{s}
		return func() bool { return outer.Scan() }
	})
}

func TestProgressInBoundInterface_assertion(t *testing.T) {
	scanUntilStopped(t, func(s *bufio.Scanner) func() bool { return scanner(s).Scan })
}

func TestSpinThroughInterface(t *testing.T) {
	var flag atomic.Bool
	go flag.Store(true)
	var loader interface{ Load() bool } = &flag
	for load := loader.Load; !loader.Load() && !load(); {
	}
}

func TestPipe(t *testing.T) {
	r, w := io.Pipe()
	go func() {
		together(func() { io.WriteString(w, "a") }, func() { io.WriteString(w, "b") })
		w.Close()
	}()
	text, _ := io.ReadAll(r)
	outcome(t, "ab|ba", string(text))
}

func TestReflectedSelect(t *testing.T) {
	a, b := make(chan int, 1), make(chan int)
	a <- 1
	reflect.ValueOf(b).Close()
	chosen, _, _ := reflect.Select([]reflect.SelectCase{
		{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(a)}, {Dir: reflect.SelectRecv, Chan: reflect.ValueOf(b)},
	})
	outcome(t, "0|1", chosen)
}

func TestReflectedWrite_race(t *testing.T) {
	r := new(record)
	together(func() { reflect.ValueOf(r).Elem().Field(1).SetInt(1) }, func() { global = r.Other })
}

func TestUnsafeAlias_race(t *testing.T) {
	word := new(uint64)
	together(func() { (*[8]byte)(unsafe.Pointer(word))[5] = 1 }, func() { global = int(*word) })
}

func TestClear_race(t *testing.T) {
	b := make([]byte, 100)
	together(func() { clear(b) }, func() { global = int(b[77]) })
}
