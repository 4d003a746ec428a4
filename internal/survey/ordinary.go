package survey

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"github.com/viewfront/viewfront/internal/driver"
)

// withOrdinaryTests returns all the package's tests in source order, given those that use stress.
func (p *listed) withOrdinaryTests(stressing []driver.Test) ([]driver.Test, error) {
	var tests []driver.Test
	for _, name := range slices.Sorted(slices.Values(slices.Concat(p.TestGoFiles, p.XTestGoFiles))) {
		syntax, err := parser.ParseFile(token.NewFileSet(), filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		for _, declaration := range syntax.Decls {
			f, ok := declaration.(*ast.FuncDecl)
			if !ok || !isTestFunction(f) {
				continue
			}
			named := func(t driver.Test) bool { return t.Name == f.Name.Name }
			test := driver.Test{Name: f.Name.Name}
			if i := slices.IndexFunc(stressing, named); i >= 0 {
				test = stressing[i]
			}
			test.Ordinary = strings.HasPrefix(test.Name, "Test")
			if (test.Ordinary || test.Stresses) && !slices.ContainsFunc(tests, named) {
				tests = append(tests, test)
			}
		}
	}
	return tests, nil
}

func isTestFunction(f *ast.FuncDecl) bool {
	if f.Recv != nil || !testName.MatchString(f.Name.Name) {
		return false
	}
	if f.Name.Name != "TestMain" {
		return true
	}
	// A TestMain that takes a *testing.T is a test like any other.
	var parameter string
	ast.Inspect(f.Type.Params, func(n ast.Node) bool {
		if id, ok := n.(*ast.Ident); ok {
			parameter = id.Name
		}
		return true
	})
	return parameter == "T"
}
