package survey

import (
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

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

// Insertion is text to put into an expression.
type Insertion struct {
	At   token.Pos
	Text string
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

// Insert has Build compile the file with these insertions as well as its guards.
func (s Survey) Insert(source Source, insertions []Insertion) {
	var edits []insertion
	for _, i := range insertions {
		edits = append(edits, insertion{at: i.At, text: i.Text})
	}
	s.guarded[source.Path] = guard(s.listing, source.file, edits...)
}

// Add has Build compile a file that is not on disk.
func (s Survey) Add(path string, text []byte) { s.guarded[path] = text }
