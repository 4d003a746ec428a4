package translate

import (
	"go/ast"
	"go/types"

	"github.com/viewfront/viewfront/internal/sharing"
)

var (
	assigned           = sharing.Assigned
	core               = sharing.Core
	hasPointerReceiver = sharing.HasPointerReceiver
	rootVariable       = sharing.RootVariable
)

func is[T types.Type](t types.Type) bool { return sharing.Is[T](t) }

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
