package survey

import (
	"go/ast"
	"go/parser"
	"go/token"
	"testing"
)

func TestWrapStaysApartFromAKeyword(t *testing.T) {
	f := &file{fset: token.NewFileSet(), source: []byte("package p; func f() *T { return&T{} }")}
	var err error
	if f.syntax, err = parser.ParseFile(f.fset, "p.go", f.source, 0); err != nil {
		t.Fatal(err)
	}
	result := f.syntax.Decls[0].(*ast.FuncDecl).Body.List[0].(*ast.ReturnStmt).Results[0]
	got := string(f.wrap([]Wrap{{result, "_hook(", ")"}}))
	if want := "package p; func f() *T { return _hook(&T{}) }"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
