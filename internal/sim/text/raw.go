package text

import (
	"fmt"
	"go/ast"
	"go/token"
	"runtime"
	"strings"
)

// excuse is the comment by which the user vouches for its own line and the next.
const excuse = "//viewfront:unchecked"

func excusedLines(file *ast.File) map[int]bool {
	lines := map[int]bool{}
	for _, group := range file.Comments {
		for _, c := range group.List {
			if strings.HasPrefix(c.Text, excuse) {
				lines[lineOf(c.Pos())], lines[lineOf(c.Pos())+1] = true, true
			}
		}
	}
	return lines
}

// Synchronises describes the first go statement in the stress body whose code is at pc, or
// the first use of a channel, sync or sync/atomic by one of its threads. It is "" if there is none.
func Synchronises(pc uintptr) (answer string) {
	path, line := runtime.FuncForPC(pc).FileLine(pc)
	file := parse(path)
	if file == nil {
		return ""
	}
	excused := excusedLines(file)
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
		return signature.Params.NumFields() == 1 && lineOf(n.Pos()) == line &&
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
		if at := lineOf(n.Pos()); what != "" && !excused[at] {
			answer = fmt.Sprintf(`%s:%d: %s is invisible to plain "go test -tags vmem": run "viewfront check", or use vmem and stress.T.Go here`, path, at, what)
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
