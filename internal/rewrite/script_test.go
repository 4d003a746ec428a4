//go:build !race && !vmem

package rewrite

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

var scripts = flag.Int("scripts", 150, "how many random scripts to compare with the reference")

// A script is two channels' capacities and then each goroutine's steps, such as
// "01|s0 c1|!r0,x0". Its outcome is what each step returned until its goroutine
// ended or blocked.
//
//	s r c l  send, receive, close, len     ! ?  select, without and with a default
//	x        cancel (x0 is its case)       i    lock, increment, unlock
//	p P      poll for that value           R U  RLock, RUnlock
//	a d w    Add, Done, Wait               W V  Lock, Unlock
func randomScript(r *rand.Rand) string {
	themes := [][]string{
		{"s0", "s0", "r0", "r0", "c0", "l0", "s1", "r1"},
		{"s0", "r0", "s1", "r1", "c0", "x0", "!", "!", "!", "?", "?", "l0"},
		{"s0", "r0", "x0", "!s0,x0", "!r0,x0", "?s0", "?r0", "c0"},
		{"i0", "i0", "p1", "p2", "P1", "P2", "s0", "r0"},
		{"R0 U0", "W0 V0", "R0 R0 U0 U0", "R0 i0 U0", "W0 i0 V0", "R0 r0 U0", "s0"},
		{"a0", "d0", "d0", "w0", "w0", "i0"},
	}
	theme := themes[r.IntN(len(themes))]
	script := fmt.Sprintf("%d%d", r.IntN(3), r.IntN(2))
	for range 2 + r.IntN(2) {
		script += "|"
		for range 1 + r.IntN(3) {
			step := theme[r.IntN(len(theme))]
			if len(step) == 1 {
				cases := []string{"s0", "s1", "r0", "r1", "x0"}
				r.Shuffle(len(cases), func(i, j int) { cases[i], cases[j] = cases[j], cases[i] })
				step += strings.Join(cases[:2+r.IntN(2)], ",")
			}
			if strings.ContainsAny(step, "pP") && strings.Count(script, "p")+2*strings.Count(script, "P") >= 2 {
				step = "i0" // many pollers make a large search
			}
			script += step + " "
		}
	}
	return script
}

// state is a state of the reference, which takes every step whole and in every
// order, with wait queues as Go's runtime has them.
type state struct {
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

func (s *state) step(g int) string {
	step, _, _ := strings.Cut(s.steps[g], " ")
	return step
}

func (s *state) finish(g int, result any) {
	_, s.steps[g], _ = strings.Cut(s.steps[g], " ")
	s.logs[g] += fmt.Sprint(result, ";")
	s.queue = strings.ReplaceAll(s.queue, fmt.Sprint(g), "")
}

// take finishes a step by one of its cases.
func (s *state) take(g int, name string, value any) {
	if s.step(g) == name {
		name = ""
	}
	s.finish(g, fmt.Sprint(name, value))
}

// waiter returns the first goroutine that is blocked with the given case.
func (s *state) waiter(name string) (int, bool) {
	i := strings.IndexFunc(s.queue, func(g rune) bool { return strings.Contains(s.step(int(g-'0')), name) })
	if i < 0 {
		return 0, false
	}
	return int(s.queue[i] - '0'), true
}

// communicate takes a case, if it is ready.
func (s *state) communicate(g int, name string) bool {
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
func (s state) successors(g int) (next []state) {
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
	return []state{s}
}

// close wakes the channel's waiters. One with both kinds of case gets the receive.
func (s state) close(g, c int) []state {
	if s.closed[c] {
		s.finish(g, "panic")
		return []state{s}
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
	return []state{s}
}

func (s state) readWrite(g int) []state {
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
	return []state{s}
}

func referenceOutcomes(script string) []string {
	parts := strings.Split(script, "|")
	first := state{count: 1, capacity: [2]int{int(script[0] - '0'), int(script[1] - '0')}}
	copy(first.steps[:], parts[1:])
	seen, outcomes := map[state]bool{first: true}, map[string]bool{}
	for work := []state{first}; len(work) > 0; work = work[1:] {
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

// compareScripts checks that random scripts have exactly the reference's outcomes.
func compareScripts(t *testing.T, binary string) {
	r := rand.New(rand.NewPCG(1, 2))
	for range *scripts {
		script := randomScript(r)
		cmd := exec.Command(binary, "-test.run=TestScript", "-test.timeout=20s")
		cmd.Env = append(cmd.Environ(), "SCRIPT="+script)
		seen, _ := outcomes(t, cmd)
		if got, want := slices.Sorted(slices.Values(seen["TestScript_skip"])), referenceOutcomes(script); !slices.Equal(got, want) {
			t.Errorf("%s\n got %q\nwant %q", script, got, want)
		}
	}
}
