// Package goroutine tells goroutines apart, and reads their stack dumps.
package goroutine

import (
	"runtime"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// Dump is what the runtime says of one goroutine.
type Dump struct {
	ID, Parent uint64
	State      string // such as "running" or "chan receive"
	Frames     []trace.Source
	CreatedAt  trace.Source
}

// Self describes the calling goroutine. It takes microseconds.
func Self() Dump { return parse(stacks(false)) }

// Find describes the goroutine with the given ID. It stops the world.
func Find(id uint64) (Dump, bool) {
	for text := range strings.SplitSeq(stacks(true), "\n\n") {
		if strings.HasPrefix(text, "goroutine "+strconv.FormatUint(id, 10)+" ") {
			return parse(text), true
		}
	}
	return Dump{}, false
}

// ID returns the number that stack dumps give the calling goroutine.
func ID() uint64 {
	var header [40]byte
	return number(strings.Fields(string(header[:runtime.Stack(header[:], false)]))[1])
}

func stacks(all bool) string {
	for size := 8 << 10; ; size *= 4 {
		buf := make([]byte, size)
		if n := runtime.Stack(buf, all); n < size {
			return string(buf[:n])
		}
	}
}

func parse(text string) Dump {
	lines := strings.Split(text, "\n")
	d := Dump{ID: number(strings.Fields(lines[0])[1])}
	if _, state, ok := strings.Cut(lines[0], "["); ok {
		d.State = state[:max(0, strings.IndexAny(state, ",]"))]
	}
	for i := 2; i < len(lines); i++ {
		place, ok := strings.CutPrefix(lines[i], "\t")
		colon := strings.LastIndex(place, ":")
		if !ok || colon < 0 {
			continue
		}
		line, _, _ := strings.Cut(place[colon+1:], " ")
		source := trace.Source{File: place[:colon], Line: int(number(line)), Function: lines[i-1]}
		if creator, ok := strings.CutPrefix(source.Function, "created by "); ok {
			function, parent, _ := strings.Cut(creator, " in goroutine ")
			source.Function = function
			d.CreatedAt, d.Parent = source, number(parent)
			break
		}
		d.Frames = append(d.Frames, source)
	}
	return d
}

func number(text string) uint64 {
	n, _ := strconv.ParseUint(text, 10, 64) // zero is no goroutine and no line
	return n
}
