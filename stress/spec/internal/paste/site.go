package paste

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
)

// Site is a call of one of package spec's functions, whose second argument is
// the object.
type Site struct {
	File     string
	Line     int
	Function string
}

// Caller returns the place from which its own caller, function, was called.
func Caller(function string) Site {
	_, file, line, _ := runtime.Caller(2)
	return Site{file, line, function}
}

// origin is what a test needs in order to name the object again.
type origin struct {
	qualifier  string // "spec.", or whatever the file calls it
	object     string
	statements []string // those of the failing test that build the object
	missing    string   // names that the statements do not declare
}

func (s Site) read() origin {
	unknown := origin{qualifier: "spec.", object: "object", missing: "object"}
	source, err := os.ReadFile(s.File)
	if err != nil {
		return unknown
	}
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, s.File, source, parser.SkipObjectResolution)
	if err != nil {
		return unknown
	}
	text := func(n ast.Node) string {
		return string(source[files.Position(n.Pos()).Offset:files.Position(n.End()).Offset])
	}
	var found *origin
	ast.PreorderStack(file, nil, func(n ast.Node, parents []ast.Node) bool {
		call, ok := n.(*ast.CallExpr)
		if !ok || len(call.Args) < 2 || s.Line < files.Position(call.Pos()).Line || s.Line > files.Position(call.End()).Line {
			return true
		}
		if qualifier, ok := strings.CutSuffix(text(call.Fun), s.Function); ok && (qualifier == "" || strings.HasSuffix(qualifier, ".")) {
			found = &origin{qualifier: qualifier, object: text(call.Args[1])}
			found.gather(call, parents, text)
		}
		return true
	})
	if found == nil {
		return unknown
	}
	return *found
}

// gather walks out from the call, and backwards through each block, keeping the
// statements that declare or change what the object's expression uses.
func (o *origin) gather(call *ast.CallExpr, parents []ast.Node, text func(ast.Node) string) {
	needed, missing := map[string]bool{}, map[string]bool{}
	uses(call.Args[1], needed)
	lack := func(names ...ast.Expr) {
		for _, name := range names {
			if id, ok := name.(*ast.Ident); ok && needed[id.Name] && id.Name != "t" {
				missing[id.Name] = true
			}
		}
	}
	parameters := func(f *ast.FuncType) {
		for _, field := range f.Params.List {
			for _, name := range field.Names {
				lack(name)
			}
		}
	}
	for _, parent := range slices.Backward(parents) {
		switch parent := parent.(type) {
		case *ast.BlockStmt:
			for _, statement := range slices.Backward(parent.List) {
				if statement.End() <= call.Pos() && slices.ContainsFunc(assigned(statement), func(name string) bool { return needed[name] }) {
					o.statements = slices.Insert(o.statements, 0, keep(statement, needed, text))
				}
			}
		case *ast.RangeStmt:
			lack(parent.Key, parent.Value)
		case *ast.ForStmt:
			if init, ok := parent.Init.(*ast.AssignStmt); ok {
				lack(init.Lhs...)
			}
		case *ast.FuncLit:
			parameters(parent.Type)
		case *ast.FuncDecl:
			parameters(parent.Type)
		}
	}
	o.missing = strings.Join(slices.Sorted(maps.Keys(missing)), " and ")
}

// keep returns a statement's text, and adds what it uses to needed. It blanks
// the variables that the statement declares for other code, as they would go unused.
func keep(statement ast.Stmt, needed map[string]bool, text func(ast.Node) string) string {
	define, ok := statement.(*ast.AssignStmt)
	if !ok || define.Tok != token.DEFINE {
		uses(statement, needed)
		return text(statement)
	}
	var names, values []string
	for _, target := range define.Lhs {
		if name := text(target); needed[name] {
			names = append(names, name)
		} else {
			names = append(names, "_")
		}
	}
	for _, value := range define.Rhs {
		values = append(values, text(value))
		uses(value, needed)
	}
	return strings.Join(names, ", ") + " := " + strings.Join(values, ", ")
}

// uses adds the names in n, other than those of selected fields.
func uses(n ast.Node, names map[string]bool) {
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			uses(n.X, names)
			return false
		case *ast.Ident:
			names[n.Name] = n.Name != "_"
		}
		return true
	})
}

// assigned returns the names that a statement declares, or assigns to or into.
func assigned(statement ast.Stmt) []string {
	names := map[string]bool{}
	switch statement := statement.(type) {
	case *ast.AssignStmt:
		for _, target := range statement.Lhs {
			uses(target, names)
		}
	case *ast.DeclStmt:
		for _, spec := range statement.Decl.(*ast.GenDecl).Specs {
			switch spec := spec.(type) {
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					names[name.Name] = true
				}
			case *ast.TypeSpec:
				names[spec.Name.Name] = true
			}
		}
	}
	return slices.Collect(maps.Keys(names))
}
