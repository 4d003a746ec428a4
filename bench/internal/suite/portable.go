package suite

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/viewfront/viewfront/bench/internal/contender"
	"github.com/viewfront/viewfront/bench/internal/results"
)

// Purego ends the name of a contender that ran in the purego build.
const Purego = " (purego)"

// ServeVariable, when set in the environment, asks the program to call Serve.
const ServeVariable = "VIEWFRONT_BENCH_SERVE"

// A Portable is a second copy of this program, built with the purego tag, that
// runs single turns on request. A build tag cannot change within a process, and
// this way the two back ends still take turns. The zero value is not started.
type Portable struct {
	dir      string
	process  *exec.Cmd
	requests *json.Encoder
	replies  *json.Decoder
}

type request struct {
	Load   results.Load
	Name   string
	Procs  int
	Length time.Duration
}

type reply struct {
	Sample results.Sample
	Error  string
}

// mirror returns those of a load's entries that the copy should run as well.
func (p *Portable) mirror(l results.Load, entries []contender.Entry) (mirrored []contender.Entry) {
	for _, e := range entries {
		if e.Backoff != "" || !e.Ours && l.Kind != results.Backend {
			continue
		}
		mirrored = append(mirrored, contender.Entry{Name: e.Name + Purego, Ours: e.Ours, Measure: func(length time.Duration) (results.Sample, error) {
			return p.ask(request{l, e.Name, runtime.GOMAXPROCS(0), length})
		}})
	}
	return mirrored
}

func (p *Portable) ask(q request) (results.Sample, error) {
	var r reply
	if err := errors.Join(p.requests.Encode(q), p.replies.Decode(&r)); err != nil {
		return nil, fmt.Errorf("the purego build stopped answering: %w", err)
	}
	if r.Error != "" {
		return nil, errors.New(r.Error)
	}
	return r.Sample, nil
}

// StartFor builds and starts the copy, if the heats need it and it is not yet
// running. The current directory must be in the bench module.
func (p *Portable) StartFor(ctx context.Context, heats []Heat) (err error) {
	if p.process != nil || !slices.ContainsFunc(heats, func(h Heat) bool {
		return slices.ContainsFunc(h.Entries, func(e contender.Entry) bool { return strings.HasSuffix(e.Name, Purego) })
	}) {
		return nil
	}
	if p.dir, err = os.MkdirTemp("", "viewfront-bench-"); err != nil {
		return err
	}
	binary := filepath.Join(p.dir, "purego.exe")
	build := exec.CommandContext(ctx, "go", "build", "-tags", "purego", "-o", binary, "github.com/viewfront/viewfront/bench")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building with the purego tag (run this from the bench directory): %w\n%s", err, out)
	}
	process := exec.Command(binary)
	process.Env, process.Stderr = append(os.Environ(), ServeVariable+"=1"), os.Stderr
	in, errIn := process.StdinPipe()
	out, errOut := process.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return err
	}
	if err := process.Start(); err != nil {
		return err
	}
	p.process, p.requests, p.replies = process, json.NewEncoder(in), json.NewDecoder(out)
	return nil
}

// Close ends the copy and removes its files.
func (p *Portable) Close() {
	if p.process != nil {
		p.process.Process.Kill()
		p.process.Wait()
	}
	os.RemoveAll(p.dir)
}

// Serve is the copy's side: it answers requests until they end.
func Serve(in io.Reader, out io.Writer) error {
	for requests := json.NewDecoder(in); ; {
		var q request
		if err := requests.Decode(&q); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		runtime.GOMAXPROCS(q.Procs)
		r := reply{Error: "no such contender"}
		for _, e := range contender.For(q.Load) {
			if e.Name == q.Name {
				sample, err := measure(context.Background(), e, q.Length)
				if r = (reply{Sample: sample}); err != nil {
					r.Error = err.Error()
				}
			}
		}
		if err := json.NewEncoder(out).Encode(r); err != nil {
			return err
		}
	}
}
