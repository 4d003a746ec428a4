package harness

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"reflect"
	"runtime"
	"strings"
	"sync"
)

// excuse is the comment that turns off the guard against raw synchronisation,
// for its own line and the next.
const excuse = "//viewfront:unchecked"

// ExcusedLines returns the lines on which the user vouches for raw synchronisation.
func ExcusedLines(fset *token.FileSet, file *ast.File) map[int]bool {
	lines := map[int]bool{}
	for _, group := range file.Comments {
		for _, c := range group.List {
			if strings.HasPrefix(c.Text, excuse) {
				line := fset.PositionFor(c.Pos(), false).Line
				lines[line], lines[line+1] = true, true
			}
		}
	}
	return lines
}

func rawMessage(what, where string) string {
	return fmt.Sprintf("%s: %s is invisible to the simulator. Use vmem and stress.T.Go here, or run ordinary Go with \"viewfront test\"", where, what)
}

var scanned sync.Map // from a body's entry PC to scanBody's answer

// scanBody reads the text of a stress body, and describes the first raw
// synchronisation in it, or returns "". It stands in for the command's guard
// under plain "go test", so it has no types and cannot follow calls.
func scanBody(body any) string {
	pc := reflect.ValueOf(body).Pointer()
	if known, ok := scanned.Load(pc); ok {
		return known.(string)
	}
	answer := ""
	path, line := runtime.FuncForPC(pc).FileLine(pc)
	fset := token.NewFileSet()
	if file, err := parser.ParseFile(fset, path, nil, parser.ParseComments); err == nil {
		answer = scanFunction(fset, file, line)
	}
	scanned.Store(pc, answer)
	return answer
}

// scanFunction scans the function with one parameter that begins on the line.
func scanFunction(fset *token.FileSet, file *ast.File, line int) (answer string) {
	excused := ExcusedLines(fset, file)
	isBody := func(n ast.Node) bool {
		var signature *ast.FuncType
		switch n := n.(type) {
		case *ast.FuncLit:
			signature = n.Type
		case *ast.FuncDecl:
			signature = n.Type
		default:
			return false
		}
		return signature.Params.NumFields() == 1 && fset.Position(n.Pos()).Line == line &&
			(typeName(signature.Params.List[0].Type) != [2]string{"testing", "T"})
	}
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		inBody, inThread := false, false
		for _, outer := range stack {
			inBody = inBody || isBody(outer)
			inThread = inThread || inBody && selects(outer, "Go")
			if branch, ok := outer.(*ast.IfStmt); ok && inBody && mentions(branch.Cond, "Simulated") {
				return false // which branch is simulated is more than the text can tell
			}
		}
		if !inBody || answer != "" {
			return answer == ""
		}
		what := ""
		if _, ok := n.(*ast.GoStmt); ok {
			what = "a go statement"
		} else if inThread {
			what = rawText(file, n, stack[len(stack)-1])
		}
		if at := fset.Position(n.Pos()); what != "" && !excused[at.Line] {
			answer = rawMessage(what, fmt.Sprintf("%s:%d", at.Filename, at.Line))
		}
		return true
	})
	return answer
}

// rawText names the raw synchronisation that n plainly is, or returns "".
func rawText(file *ast.File, n, parent ast.Node) string {
	switch n := n.(type) {
	case *ast.SendStmt:
		return "a channel send"
	case *ast.SelectStmt:
		return "a select statement"
	case *ast.UnaryExpr:
		if n.Op == token.ARROW {
			return "a channel receive"
		}
	case *ast.CallExpr:
		switch fun := n.Fun.(type) {
		case *ast.Ident:
			if fun.Name == "close" && fun.Obj == nil {
				return "close of a channel"
			}
		case *ast.SelectorExpr:
			owner := typeName(fun)
			if declared := declaredType(fun.X); declared != nil {
				owner = typeName(declared)
			}
			_, resultUnused := parent.(*ast.ExprStmt)
			switch path := importedAs(file, owner[0]); {
			case path == "sync/atomic" && resultUnused && strings.HasPrefix(fun.Sel.Name, "Add"):
			case path == "sync/atomic", path == "sync" && owner[1] != "Locker":
				return "this use of " + path
			}
		}
	}
	return ""
}

// declaredType returns the type that the declaration of a variable spells out, or nil.
func declaredType(e ast.Expr) ast.Expr {
	id, ok := e.(*ast.Ident)
	if !ok || id.Obj == nil {
		return nil
	}
	switch decl := id.Obj.Decl.(type) {
	case *ast.ValueSpec:
		if decl.Type == nil && len(decl.Values) == 1 {
			return decl.Values[0]
		}
		return decl.Type
	case *ast.AssignStmt:
		if len(decl.Rhs) == 1 {
			return decl.Rhs[0]
		}
	}
	return nil
}

// typeName returns the package and name in p.T, *p.T, p.T[X], &p.T{} or new(p.T).
func typeName(e ast.Expr) (name [2]string) {
	switch e := e.(type) {
	case *ast.SelectorExpr:
		if pkg, ok := e.X.(*ast.Ident); ok && pkg.Obj == nil {
			return [2]string{pkg.Name, e.Sel.Name}
		}
	case *ast.StarExpr:
		return typeName(e.X)
	case *ast.UnaryExpr:
		return typeName(e.X)
	case *ast.IndexExpr:
		return typeName(e.X)
	case *ast.CompositeLit:
		return typeName(e.Type)
	case *ast.CallExpr:
		if id, ok := e.Fun.(*ast.Ident); ok && id.Name == "new" && len(e.Args) == 1 {
			return typeName(e.Args[0])
		}
	}
	return name
}

func importedAs(file *ast.File, name string) string {
	for _, spec := range file.Imports {
		path := strings.Trim(spec.Path.Value, "\"`")
		if spec.Name != nil && spec.Name.Name == name || spec.Name == nil && path[strings.LastIndexByte(path, '/')+1:] == name {
			return path
		}
	}
	return ""
}

// selects reports whether n is a call of a method or function with this name.
func selects(n ast.Node, name string) bool {
	if call, ok := n.(*ast.CallExpr); ok {
		sel, ok := call.Fun.(*ast.SelectorExpr)
		return ok && sel.Sel.Name == name
	}
	return false
}

func mentions(e ast.Expr, name string) bool {
	for n := range ast.Preorder(e) {
		if selects(n, name) {
			return true
		}
	}
	return false
}
