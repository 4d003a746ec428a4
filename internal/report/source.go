package report

import (
	"os"
	"path"
	"strconv"
	"strings"

	"github.com/viewfront/viewfront/internal/sim/trace"
)

// sources names and quotes the places in a trace.
type sources struct {
	files map[string][]string // the paths that share each base name
	lines map[string][]string // the files read so far
}

func newSources(f *trace.Failure) sources {
	s := sources{map[string][]string{}, map[string][]string{}}
	seen := map[string]bool{"": true}
	add := func(file string) {
		if !seen[file] {
			seen[file] = true
			s.files[path.Base(file)] = append(s.files[path.Base(file)], file)
		}
	}
	for i := range f.Steps {
		add(f.Steps[i].Source.File)
		add(f.Steps[i].Caller.File)
	}
	for _, thread := range f.Threads {
		add(thread.Source.File)
		for _, frame := range thread.Stack {
			add(frame.File)
		}
	}
	return s
}

// place returns "file.go:12", with the folder if two files share the name.
func (s sources) place(at trace.Source) string {
	if at.File == "" {
		return ""
	}
	name := path.Base(at.File)
	if len(s.files[name]) > 1 {
		name = path.Join(path.Base(path.Dir(at.File)), name)
	}
	return Harmless(name) + ":" + strconv.Itoa(at.Line)
}

// file returns the lines of a Go file, or nothing if it cannot be read.
func (s sources) file(name string) []string {
	lines, read := s.lines[name]
	if !read && strings.HasSuffix(name, ".go") {
		if data, err := os.ReadFile(name); err == nil {
			lines = strings.Split(strings.TrimPrefix(string(data), "\uFEFF"), "\n")
		}
		s.lines[name] = lines
	}
	return lines
}

// code returns the line of Go at a place, or nothing if it cannot be read.
func (s sources) code(at trace.Source) string {
	lines := s.file(at.File)
	if at.Line < 1 || at.Line > len(lines) {
		return ""
	}
	return shorten(Harmless(strings.Join(strings.Fields(lines[at.Line-1]), " ")), maxNote)
}
