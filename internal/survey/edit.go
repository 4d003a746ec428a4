package survey

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/viewfront/viewfront/internal/driver"
)

// Source is one of the user's files, with its types.
type Source struct {
	Path   string
	Text   []byte
	Syntax *ast.File
	Fset   *token.FileSet
	Info   *types.Info

	file *file
}

// Wrap is text to put round a node. Of two round one node, the first is outermost.
type Wrap struct {
	Node          ast.Node
	Before, After string
}

// wrap returns f's source with the wraps in place.
func (f *file) wrap(wraps []Wrap) []byte {
	slices.SortStableFunc(wraps, func(a, b Wrap) int {
		return cmp.Or(cmp.Compare(a.Node.Pos(), b.Node.Pos()), cmp.Compare(b.Node.End(), a.Node.End()))
	})
	var out []byte
	var open []Wrap
	done := 0
	insert := func(at token.Pos, text string) {
		offset := f.fset.PositionFor(at, false).Offset
		out, done = append(out, f.source[done:offset]...), offset
		if last, _ := utf8.DecodeLastRune(out); unicode.IsLetter(last) && strings.HasPrefix(text, "_") {
			out = append(out, ' ') // as in return&T{}
		}
		out = append(out, text...)
	}
	closeUpTo := func(at token.Pos) {
		for ; len(open) > 0 && open[len(open)-1].Node.End() <= at; open = open[:len(open)-1] {
			insert(open[len(open)-1].Node.End(), open[len(open)-1].After)
		}
	}
	for _, w := range wraps {
		closeUpTo(w.Node.Pos())
		insert(w.Node.Pos(), w.Before)
		open = append(open, w)
	}
	closeUpTo(f.syntax.FileEnd)
	return append(out, f.source[done:]...)
}

// Sources returns a package's files, other than its tests, in order of name.
func (s Survey) Sources(p driver.Package) (sources []Source) {
	for _, f := range s.files {
		if filepath.Dir(f.path) == p.Dir && !f.isTest() {
			sources = append(sources, Source{f.path, f.source, f.syntax, f.fset, f.info, f})
		}
	}
	slices.SortFunc(sources, func(a, b Source) int { return strings.Compare(a.Path, b.Path) })
	return sources
}

// Insert has Build compile the file with these wraps.
func (s Survey) Insert(source Source, wraps []Wrap) {
	s.edited[source.Path] = source.file.wrap(wraps)
}

// Add has Build compile a file that is not on disk.
func (s Survey) Add(path string, text []byte) { s.edited[path] = text }
