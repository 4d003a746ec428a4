package translate

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// file is the translation of one source file. Its methods return new text.
type file struct {
	*translation
	Source
	lines *token.File

	added  map[string]string       // import path to the name under which we import it
	used   map[types.Object]bool   // the file's own imports that are still needed
	dotted map[*types.Package]bool // the same, for dot imports
	tail   strings.Builder         // declarations to append

	function *function
	unit     *unit
	unhooked bool                // leave out race checks
	called   map[ast.Expr]bool   // operands that are called where they stand
	bound    map[ast.Expr]string // operands that were evaluated earlier, and their names
}

func (f *file) translate() string {
	texts := map[ast.Node]string{f.Syntax.Name: f.Name}
	var imports []ast.Node
	for _, decl := range f.Syntax.Decls {
		if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.IMPORT {
			imports = append(imports, d)
		} else {
			texts[decl] = f.at(decl.Pos()) + f.declaration(decl)
		}
	}
	// Only now is it known which imports are needed.
	for _, d := range imports {
		texts[d] = f.splice(d, func(spec ast.Node) string { return f.importSpec(spec.(*ast.ImportSpec)) })
	}
	for _, path := range slices.Sorted(maps.Keys(f.added)) {
		texts[f.Syntax.Name] += fmt.Sprintf("; import %s %q", f.added[path], path)
	}
	header := fmt.Sprintf("//line %s:1:1\n", f.lines.Name())
	before := strings.TrimPrefix(f.gap(f.Syntax.FileStart, f.Syntax.Pos()), "\ufeff")
	body := f.splice(f.Syntax, func(n ast.Node) string { return texts[n] })
	return header + before + body + f.gap(f.Syntax.End(), f.Syntax.FileEnd) + "\n" + f.tail.String()
}

func (f *file) importSpec(spec *ast.ImportSpec) string {
	name := f.Info.PkgNameOf(spec)
	if name != nil && (f.used[name] || name.Name() == "." && f.dotted[name.Imported()]) {
		return f.text(spec)
	}
	return "_ " + spec.Path.Value
}

// importName returns the name under which this file can refer to a package.
func (f *file) importName(path string) string {
	if f.added[path] == "" {
		f.added[path] = f.fresh("pkg")
	}
	return f.added[path]
}

// rt returns a reference to a name of the runtime.
func (f *file) rt(name string) string {
	f.added[f.env.Runtime] = prefix
	return prefix + "." + name
}

// hook returns a call into the runtime.
func (f *file) hook(name string, args ...string) string {
	return f.rt(name) + "(" + strings.Join(args, ", ") + ")"
}

// at returns a directive that gives the text after it the line of pos.
func (f *file) at(pos token.Pos) string {
	return fmt.Sprintf(" /*line :%d:1*/", max(f.Fset.Position(pos).Line, 1))
}

func (f *file) text(n ast.Node) string {
	return string(f.Text[f.lines.Offset(n.Pos()):f.lines.Offset(n.End())])
}

// foreignDirective matches the directives that bind a name to code which the
// translation leaves behind, or that forbid the stack growth that hooks need.
var foreignDirective = regexp.MustCompile(`(?m)^[ \t]*//go:(linkname|cgo_|noescape|nosplit|uintptr|wasm|debug).*$`)

// gap returns the punctuation and comments between two nodes.
func (f *file) gap(from, to token.Pos) string {
	if from >= to {
		return ""
	}
	text := string(f.Text[f.lines.Offset(from):f.lines.Offset(to)])
	if strings.Contains(text, "//go:") {
		return foreignDirective.ReplaceAllString(text, "")
	}
	return text
}

// splice returns the text of n with each child replaced.
func (f *file) splice(n ast.Node, replace func(child ast.Node) string) string {
	var b strings.Builder
	pos := n.Pos()
	for _, child := range children(n) {
		b.WriteString(f.gap(pos, child.Pos()))
		text := replace(child)
		b.WriteString(text)
		pos = child.End()
		if strings.Count(text, "\n") != f.lines.PositionFor(pos, false).Line-f.lines.PositionFor(child.Pos(), false).Line {
			b.WriteString(f.at(pos))
		}
	}
	b.WriteString(f.gap(pos, n.End()))
	return b.String()
}

// children returns the nodes directly below n, in source order and without overlap.
func children(n ast.Node) []ast.Node {
	var signature ast.Node // a declaration's signature spans its receiver and name
	if d, ok := n.(*ast.FuncDecl); ok {
		signature = d.Type
	}
	var list []ast.Node
	ast.Inspect(n, func(child ast.Node) bool {
		switch child.(type) {
		case nil, *ast.CommentGroup:
			return false
		}
		if child == n || child == signature {
			return true
		}
		list = append(list, child)
		return false
	})
	slices.SortStableFunc(list, func(a, b ast.Node) int { return int(a.Pos() - b.Pos()) })
	return list
}

// node translates anything for which its parent has no special plan.
func (f *file) node(n ast.Node) string {
	switch n := n.(type) {
	case ast.Expr:
		if f.unit == nil {
			return f.alone(n)
		}
		return f.value(n)
	case ast.Stmt:
		return f.statement(n)
	case *ast.ValueSpec:
		defer f.openUnit(n.Values...)()
	}
	return f.splice(n, f.node)
}

// scoped sets *p and returns a function that puts the old value back.
func scoped[T any](p *T, v T) (restore func()) {
	old := *p
	*p = v
	return func() { *p = old }
}
