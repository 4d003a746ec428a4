package driver

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/viewfront/viewfront/internal/harness"
)

// grace is how long a process gets to report after its time is up or it is
// interrupted. One that needs longer is stuck outside the simulator's control.
const grace = 3 * time.Second

// explainingFactor is how many times as long as it took to find a failure a process may take to trace it.
const explainingFactor = 4

// process is one run of a test binary.
type process struct {
	helper bool
	killed atomic.Bool

	mu    sync.Mutex
	stdin io.Writer
}

// send ignores errors: a process that cannot be written to is about to be seen to exit.
func (p *process) send(r harness.Reply) {
	p.mu.Lock()
	defer p.mu.Unlock()
	_ = json.NewEncoder(p.stdin).Encode(r)
}

// runProcess runs the job's test once. When ctx ends, the process is asked to
// report what it has covered. When needed ends, it is simply killed.
func (j *job) runProcess(ctx, needed context.Context, shared bool) *transcript {
	t := newTranscript(j)
	if ctx.Err() != nil {
		t.cutShort = NotBegun
		return t
	}
	scratch, err := os.MkdirTemp("", "vf")
	if err != nil {
		t.unusable = err
		return t
	}
	defer os.RemoveAll(scratch)
	cmd := j.command(shared, scratch)
	stdin, output, err := start(cmd)
	if err != nil {
		t.unusable = err
		return t
	}
	defer output.Close()
	p := &process{helper: needed == j.helping, stdin: stdin}
	defer j.searches.exited(p)

	exited := make(chan error, 1)
	go func() {
		err := cmd.Wait()
		_ = killAll(cmd) // whatever the test left running would hold the pipe open
		_ = output.SetReadDeadline(time.Now().Add(grace))
		exited <- err
	}()
	stages := make(chan harness.MessageKind)
	read := make(chan struct{})
	go func() {
		defer close(read)
		j.listen(p, output, t, stages)
	}()

	cutShort := j.supervise(ctx, needed, p, cmd, stages, read)
	t.exit = <-exited
	t.cutShort = cutShort
	return t
}

// supervise waits until the process's output ends, and says why it was cut short, if it was.
func (j *job) supervise(ctx, needed context.Context, p *process, cmd *exec.Cmd, stages <-chan harness.MessageKind, read <-chan struct{}) (why string) {
	var stage harness.MessageKind
	began := time.Now()
	watchdog := time.NewTimer(j.patience())
	defer watchdog.Stop()
	kill := func() {
		p.killed.Store(true)
		_ = killAll(cmd)
	}
	for interrupted, dismissed := ctx.Done(), needed.Done(); ; {
		select {
		case <-read:
			return why
		case stage = <-stages:
			switch {
			case why != "":
			case stage == harness.Explaining: // that may run the longest execution so far a few more times
				watchdog.Reset(max(j.patience(), explainingFactor*(time.Since(began)+grace)))
			default:
				watchdog.Reset(j.patience())
			}
		case <-interrupted:
			interrupted, why = nil, "interrupted"
			watchdog.Reset(grace / 3)
			go p.send(harness.Reply{Interrupt: true})
		case <-dismissed:
			dismissed = nil
			kill()
		case <-watchdog.C:
			if why == "" {
				why = j.overdue(stage)
			}
			kill()
		}
	}
}

// patience returns how long a process may go without an answer.
func (j *job) patience() time.Duration {
	switch timeout := j.options.Timeout; {
	case j.allowance != nil:
		return max(time.Until(j.allowance.AnswerBy), 0) + grace
	case timeout > 0:
		return timeout + grace
	}
	return 1 << 62
}

// overdue says why a process was killed, given the last that it said of its checks.
func (j *job) overdue(stage harness.MessageKind) string {
	limit := "its share of the budget"
	if j.allowance == nil {
		limit = fmt.Sprint("the time limit of ", j.options.Timeout)
	}
	return "killed after " + limit + ": " + map[harness.MessageKind]string{
		"":                 "no search had begun, so the code that runs natively before it is slow or blocked",
		harness.BeginCheck: "the search did not stop when it was told to",
		harness.Explaining: "an execution failed, and its trace took too long to make",
		harness.EndCheck:   "the search was over, so the code that runs natively after it is slow or blocked",
	}[stage]
}

func (j *job) command(shared bool, scratch string) *exec.Cmd {
	o := j.options
	workers := 1
	if shared {
		workers = o.Workers
	}
	if j.keep.Load() {
		o.Shard, o.Shards = 0, 0 // a tally needs the whole search
	}
	settings, _ := json.Marshal(harness.Settings{
		Protocol: harness.Protocol, Models: o.Models, Timeout: o.Timeout, Samples: o.Samples, Seed: o.Seed, Replay: o.Replay,
		Preemptions: o.Preemptions, NoSymmetry: o.NoSymmetry,
		Leaks: o.Leaks, Slack: o.Slack, Shard: o.Shard, Shards: o.Shards, Shared: shared, Workers: workers, Allowance: j.allowance, Direct: j.direct.Load(),
		Stresses: j.test.Stresses, Ordinary: j.test.Ordinary, Keep: j.keep.Load(), Beside: j.beside,
	})
	cmd := exec.Command(j.pkg.Binary, o.arguments(j.test.Name)...)
	cmd.Dir = j.pkg.Dir
	cmd.Env = append(cmd.Environ(), harness.SettingsVariable+"="+string(settings), harness.ScratchVariable+"="+scratch)
	for _, name := range []string{"TMPDIR", "TMP", "GOTMPDIR"} {
		cmd.Env = append(cmd.Env, name+"="+scratch)
	}
	cmd.Env = append(cmd.Env, o.Env...)
	if o.Deep {
		cmd.Env = append(cmd.Env, "VIEWFRONT_DEEP=1")
	}
	isolate(cmd)
	return cmd
}

// start starts cmd with both of its outputs on one pipe, so that they keep their order.
func start(cmd *exec.Cmd) (stdin io.Writer, output *os.File, err error) {
	if stdin, err = cmd.StdinPipe(); err != nil {
		return nil, nil, err
	}
	output, w, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	defer w.Close()
	cmd.Stdout, cmd.Stderr = w, w
	if err := cmd.Start(); err != nil {
		output.Close()
		return nil, nil, err
	}
	return stdin, output, nil
}

// listen reads the process's output to its end. It passes on the stages of
// each check, since they have time limits of their own.
func (j *job) listen(p *process, output io.Reader, t *transcript, stages chan<- harness.MessageKind) {
	for r := bufio.NewReader(output); ; {
		line, err := r.ReadString('\n')
		text, encoded, isMessage := strings.Cut(line, harness.Marker)
		t.text(text)
		if isMessage {
			var m harness.Message
			if err := json.Unmarshal([]byte(encoded), &m); err != nil || m.Protocol != harness.Protocol {
				t.unusable = fmt.Errorf("cannot understand the test process: build the command and the test from the same version of Viewfront")
				continue
			}
			j.dispatch(p, t, m)
			if m.Kind == harness.BeginCheck || m.Kind == harness.Explaining || m.Kind == harness.EndCheck {
				stages <- m.Kind
			}
		}
		if err != nil {
			return
		}
	}
}

func (j *job) dispatch(p *process, t *transcript, m harness.Message) {
	switch m.Kind {
	case harness.JoinSearch, harness.ClaimUnits, harness.LeaveSearch, harness.TimeUp:
		j.searches.handle(p, m)
	case harness.BeginCheck, harness.Advance:
		j.advance(p, m)
		t.message(m)
	default:
		t.message(m)
	}
}
