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
}

// Sources returns a package's files, other than its tests, in order of name.
func (s Survey) Sources(p driver.Package) (sources []Source) {
	for _, f := range s.files {
		if filepath.Dir(f.path) == p.Dir && !f.isTest() {
			sources = append(sources, Source{f.path, f.source, f.syntax, f.fset, f.info})
		}
	}
	slices.SortFunc(sources, func(a, b Source) int { return strings.Compare(a.Path, b.Path) })
	return sources
}
