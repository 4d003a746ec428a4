//go:build !race && !vmem

package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// scriptState is a state of the reference for scripts, which takes every step whole and in every
// order, with wait queues as Go's runtime has them.
type scriptState struct {
	steps     [3]string // that are left
	logs      [3]string
	queue     string // the goroutines blocked on channels, in order of arrival
	capacity  [2]int
	buffer    [2]string
	closed    [2]bool
	cancelled bool
	x, y      int
	count     int
	readers   int
	writer    byte   // the goroutine that has announced itself, from '0'
	behind    string // the readers that wait for it
}

func (s *scriptState) step(g int) string {
	step, _, _ := strings.Cut(s.steps[g], " ")
	return step
}

func (s *scriptState) finish(g int, result any) {
	_, s.steps[g], _ = strings.Cut(s.steps[g], " ")
	s.logs[g] += fmt.Sprint(result, ";")
	s.queue = strings.ReplaceAll(s.queue, fmt.Sprint(g), "")
}

// take finishes a step by one of its cases.
func (s *scriptState) take(g int, name string, value any) {
	if s.step(g) == name {
		name = ""
	}
	s.finish(g, fmt.Sprint(name, value))
}

// waiter returns the first goroutine that is blocked with the given case.
func (s *scriptState) waiter(name string) (int, bool) {
	i := strings.IndexFunc(s.queue, func(g rune) bool { return strings.Contains(s.step(int(g-'0')), name) })
	if i < 0 {
		return 0, false
	}
	return int(s.queue[i] - '0'), true
}

// communicate takes a case, if it is ready.
func (s *scriptState) communicate(g int, name string) bool {
	c := name[1] - '0'
	send, receive := "s"+name[1:], "r"+name[1:]
	sender, senderWaits := s.waiter(send)
	receiver, receiverWaits := s.waiter(receive)
	switch {
	case name == "x0" && s.cancelled:
		s.take(g, name, "")
	case name == send && s.closed[c]:
		s.finish(g, "panic")
	case name == send && receiverWaits:
		s.take(receiver, receive, g+1)
		s.take(g, send, "")
	case name == send && len(s.buffer[c]) < s.capacity[c]:
		s.buffer[c] += fmt.Sprint(g + 1)
		s.take(g, send, "")
	case name == receive && (senderWaits || s.buffer[c] != ""):
		if senderWaits {
			s.buffer[c] += fmt.Sprint(sender + 1)
			s.take(sender, send, "")
		}
		s.take(g, receive, s.buffer[c][:1])
		s.buffer[c] = s.buffer[c][1:]
	case name == receive && s.closed[c]:
		s.take(g, receive, 0)
	default:
		return false
	}
	return true
}

// successors returns the states after one step of a goroutine.
func (s scriptState) successors(g int) (next []scriptState) {
	step, self := s.step(g), fmt.Sprint(g)
	if step == "" || strings.Contains(s.queue+s.behind, self) {
		return nil
	}
	n := int(step[len(step)-1] - '0')
	switch step[0] {
	case 's', 'r', '!', '?':
		for name := range strings.SplitSeq(strings.TrimLeft(step, "!?"), ",") {
			if after := s; after.communicate(g, name) {
				next = append(next, after)
			}
		}
		if len(next) > 0 {
			return next
		} else if step[0] == '?' {
			s.finish(g, "none")
		} else {
			s.queue += self
		}
	case 'c':
		return s.close(g, n)
	case 'x':
		for w, ok := s.waiter("x0"); ok; w, ok = s.waiter("x0") {
			s.take(w, "x0", "")
		}
		s.cancelled = true
		s.finish(g, "")
	case 'l':
		s.finish(g, len(s.buffer[n]))
	case 'i':
		s.x++
		s.finish(g, s.x)
	case 'p', 'P', 'w':
		if step[0] == 'w' && s.count != 0 || step[0] != 'w' && s.x != n {
			return nil
		}
		s.finish(g, "")
	case 'a':
		s.count++
		s.finish(g, "")
	case 'd':
		if s.count == 0 {
			s.finish(g, "panic")
		} else {
			s.count--
			s.finish(g, "")
		}
	default:
		return s.readWrite(g)
	}
	return []scriptState{s}
}

// close wakes the channel's waiters. One with both kinds of case gets the receive.
func (s scriptState) close(g, c int) []scriptState {
	if s.closed[c] {
		s.finish(g, "panic")
		return []scriptState{s}
	}
	send, receive := fmt.Sprint("s", c), fmt.Sprint("r", c)
	for w, ok := s.waiter(receive); ok; w, ok = s.waiter(receive) {
		s.take(w, receive, 0)
	}
	for w, ok := s.waiter(send); ok; w, ok = s.waiter(send) {
		s.finish(w, "panic")
	}
	s.closed[c] = true
	s.finish(g, "")
	return []scriptState{s}
}

func (s scriptState) readWrite(g int) []scriptState {
	switch kind, self := s.step(g)[0], byte('0'+g); {
	case kind == 'R' && s.writer != 0:
		s.behind += string(self)
	case kind == 'R':
		s.readers++
		s.finish(g, s.y)
	case kind == 'U':
		s.readers--
		s.finish(g, "")
	case kind == 'W' && s.writer == 0:
		s.writer = self
	case kind == 'W' && s.writer == self && s.readers == 0:
		s.y++
		s.finish(g, "")
	case kind == 'V':
		for _, reader := range s.behind {
			s.readers++
			s.finish(int(reader-'0'), s.y)
		}
		s.writer, s.behind = 0, ""
		s.finish(g, "")
	default:
		return nil
	}
	return []scriptState{s}
}

func referenceOutcomes(script string) []string {
	parts := strings.Split(script, "|")
	first := scriptState{count: 1, capacity: [2]int{int(script[0] - '0'), int(script[1] - '0')}}
	copy(first.steps[:], parts[1:])
	seen, outcomes := map[scriptState]bool{first: true}, map[string]bool{}
	for work := []scriptState{first}; len(work) > 0; work = work[1:] {
		s := work[0]
		next := slices.Concat(s.successors(0), s.successors(1), s.successors(2))
		if len(next) == 0 {
			outcomes[strings.Join(s.logs[:len(parts)-1], "/")] = true
		}
		for _, n := range next {
			if !seen[n] {
				seen[n], work = true, append(work, n)
			}
		}
	}
	return slices.Sorted(maps.Keys(outcomes))
}
