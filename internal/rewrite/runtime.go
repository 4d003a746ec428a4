package rewrite

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"strings"

	"github.com/viewfront/viewfront/internal"
)

const (
	module = "github.com/viewfront/viewfront"

	// The runtime moves out of internal/, so that any package may import it.
	runtimeSource = "internal/rewrite/rt"
	runtimeFolder = "simulated"
	runtimePath   = module + "/" + runtimeFolder

	// runtimeVersion is the Go version that the carried code needs.
	runtimeVersion = "1.26.0"
)

// carried returns the runtime as a module, and a digest that also covers the rewriter.
func carried() (files tree, digest string, err error) {
	files, all := tree{"go.mod": goMod(module, runtimeVersion)}, tree{}
	err = fs.WalkDir(internal.Source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") || strings.Contains(name, "/testdata/") {
			return err
		}
		content, err := internal.Source.ReadFile(name)
		name = "internal/" + name
		all[name] = string(content)
		if rest, ok := strings.CutPrefix(name, runtimeSource); ok {
			files[runtimeFolder+rest] = strings.ReplaceAll(string(content), module+"/"+runtimeSource, runtimePath)
		} else if !strings.HasPrefix(name, "internal/rewrite/") {
			files[name] = string(content)
		}
		return err
	})
	return files, all.digest(), err
}

// isCarried reports whether the runtime's module brings this package along.
func isCarried(importPath string) bool {
	return under(importPath, "internal/sim", "internal/harness", "internal/report")
}

// isNative reports whether a package speaks to the simulator itself, and so must not be translated.
func isNative(importPath string) bool {
	return isCarried(importPath) || under(importPath, "vmem", "stress", runtimeSource)
}

func under(importPath string, folders ...string) bool {
	for _, folder := range folders {
		if strings.HasPrefix(importPath+"/", module+"/"+folder+"/") {
			return true
		}
	}
	return false
}

// standIns returns the standard names that the runtime replaces, as "path.Name":
// whatever its packages under std export.
func standIns(runtime tree) (map[string]bool, error) {
	names := map[string]bool{}
	for name, content := range runtime {
		rest, ok := strings.CutPrefix(name, runtimeFolder+"/std/")
		if !ok {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, content, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		add := func(id *ast.Ident) { names[path.Dir(rest)+"."+id.Name] = id.IsExported() }
		ast.Inspect(file, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.FuncDecl:
				if n.Recv == nil {
					add(n.Name)
				}
			case *ast.TypeSpec:
				add(n.Name)
			case *ast.ValueSpec:
				for _, id := range n.Names {
					add(id)
				}
			default:
				return true
			}
			return false
		})
	}
	return names, nil
}
