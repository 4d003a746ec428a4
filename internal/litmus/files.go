package litmus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/viewfront/viewfront/internal/litmus/syntax"
	"github.com/viewfront/viewfront/internal/report"
)

// ErrBadInput says that RunFiles could not run some file, and has said why.
var ErrBadInput = errors.New("some litmus files could not be run")

const standardInput = "-"

type batch struct {
	Options
	stdin          io.Reader
	stdout, stderr io.Writer
	bad            bool
}

// RunFiles prints the result of each file in turn. A folder stands for the
// .litmus files under it, and "-" for stdin. A bad file is explained on stderr
// and does not stop the others; the error is then ErrBadInput. If ctx ends
// first, the error wraps ErrIncomplete.
func RunFiles(ctx context.Context, paths []string, o Options, stdin io.Reader, stdout, stderr io.Writer) error {
	b := &batch{Options: o, stdin: stdin, stdout: stdout, stderr: stderr}
	for _, path := range paths {
		for _, file := range b.expand(path) {
			if err := b.run(ctx, file); err != nil {
				return err
			}
		}
	}
	if b.bad {
		return ErrBadInput
	}
	return nil
}

// expand lists the files that a path stands for.
func (b *batch) expand(path string) (files []string) {
	if info, err := os.Stat(path); path == standardInput || err != nil || !info.IsDir() {
		return []string{path}
	}
	fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		file := filepath.Join(path, name)
		switch {
		case err != nil:
			b.complain(file, err)
		case name != "." && strings.HasPrefix(entry.Name(), "."): // such as the "._" twins from macOS
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && strings.EqualFold(filepath.Ext(name), ".litmus"):
			files = append(files, file)
		}
		return nil
	})
	if files == nil {
		b.complain(path, errors.New("this folder holds no .litmus file"))
	}
	return files
}

// run returns only the errors that end the batch.
func (b *batch) run(ctx context.Context, file string) error {
	result, err := b.evaluate(ctx, file)
	switch {
	case errors.Is(err, ErrIncomplete):
		return fmt.Errorf("%s: %w", displayName(file), err)
	case err != nil:
		b.complain(file, err)
		return nil
	case result.Warning != "":
		fmt.Fprintf(b.stderr, "%s: warning: %s\n", displayName(file), result.Warning)
	}
	return result.Print(b.stdout)
}

func (b *batch) evaluate(ctx context.Context, file string) (*Result, error) {
	// Reading a terminal or a pipe can block for ever, and Ctrl-C must still work.
	var data []byte
	read := make(chan error, 1)
	go func() {
		var err error
		data, err = b.read(file)
		read <- err
	}()
	select {
	case <-ctx.Done():
		return nil, fmt.Errorf("%w: stopped before the search began: %w", ErrIncomplete, context.Cause(ctx))
	case err := <-read:
		if err != nil {
			return nil, err
		}
	}
	test, err := syntax.Parse(data)
	if err != nil {
		return nil, err
	}
	for _, warning := range test.Warnings {
		fmt.Fprintf(b.stderr, "%s:%v\n", displayName(file), warning)
	}
	o := b.Options
	if o.Progress != nil {
		o.Progress = func(_ string, executions int64) { b.Progress(file, executions) }
	}
	return Run(ctx, test, o)
}

// read stops just past the size limit, which the parser then reports.
func (b *batch) read(file string) ([]byte, error) {
	source := b.stdin
	if file != standardInput {
		f, err := os.Open(file)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		source = f
	}
	return io.ReadAll(io.LimitReader(source, syntax.MaxBytes+1))
}

func (b *batch) complain(file string, err error) {
	b.bad = true
	separator := ": "
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	} else if _, ok := errors.AsType[*syntax.Error](err); ok {
		separator = ":" // file:line:column, as editors expect
	}
	fmt.Fprintf(b.stderr, "%s%s%v\n", displayName(file), separator, err)
}

func displayName(file string) string {
	if file == standardInput {
		return "<stdin>"
	}
	return report.Harmless(file)
}
