package translate

import (
	"go/ast"
	"go/types"

	"github.com/viewfront/viewfront/internal/sharing"
)

func trackedLocals(p Package) map[*types.Var]bool {
	var files []*ast.File
	for _, source := range p.Files {
		files = append(files, source.Syntax)
	}
	return sharing.Locals(p.Info, files)
}

// shared reports whether e is memory whose accesses are checked. The standard
// library's variables are not.
func (f *file) shared(e ast.Expr) bool {
	if v := sharing.RootVariable(f.Info, e); v != nil && v.Kind() == types.PackageVar {
		return !f.env.Standard(v.Pkg().Path())
	}
	return sharing.Shared(f.Info, f.tracked, e)
}
